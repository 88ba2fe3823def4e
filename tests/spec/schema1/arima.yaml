schema: 1
model: arima
p: 1
d: 1
q: 1
residuals: innovations
deterministic: none
ar: [0.19594444412697454]
ma: [-0.5783107326610755]
seasonal:
  period: 12
  p: 0
  d: 1
  q: 1
  ma: [-0.5642848361899461]
cov: 0.00134116631424227
fit:
  series: passengers
  n: 131
  log_likelihood: 244.94649522885913
  aic: -481.89299045771827
  aicc: -481.57553014025797
  bic: -470.3922011649137
