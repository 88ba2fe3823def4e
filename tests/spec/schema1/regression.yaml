schema: 1
model: regression
response_lags: [2]
deterministic: both
exog: [x]
ar: [0.0, 0.03805896711913773]
constant: 3.178096164746264
trend: -0.0026901816693186012
slopes:
  x: 1.2094619921016256
cov: 2.974001025761813
fit:
  series: y
  n: 198
  log_likelihood: -386.83026238486065
  aic: 783.6605247697213
  aicc: 783.9730247697213
  bic: 800.101859923194
