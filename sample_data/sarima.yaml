# SARIMA(2,1,0)×(0,1,1) with period 12.
ar: [1.3, -0.35]
d: 1
seasonal: {period: 12, d: 1, ma: [0.8]}
ma_sign: minus
