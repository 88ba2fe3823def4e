# ARMA(2,1) around a rising line, with heavy tails.
ar: [0.7, 0.2]
ma: [-0.5]
ma_sign: minus
constant: 2
trend: 0.01
innovations: {dist: t, df: 5}
