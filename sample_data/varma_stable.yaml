# A bivariate VARMA(1,1) whose innovations are stable, with infinite variance.
ar: [[[0.8, -2], [0, 0]]]
ma: [[[-0.5, 0], [0, 0]]]
ma_sign: minus
innovations:
  dist: stable
  alpha: [1.3, 1.6]
  beta: [0, 0.2]
  scale: [1, 1]
  location: [0, 0.2]
