# A bivariate VARMA(1,1) with Gaussian innovations. Matrices are written row by row.
ar: [[[0.5, 0.1], [0.4, 0.5]]]
ma: [[[0.5, 0.6], [-0.7, 0.3]]]
ma_sign: minus
mean: [2, 5]
constant: [1, 4]
trend: [0, 0.04]
cov: [[1, 0.71], [0.71, 1]]
