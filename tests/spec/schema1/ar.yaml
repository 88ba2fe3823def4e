schema: 1
model: ar
p: 2
method: ols
residuals: conditional
deterministic: constant
ar: [1.1524225881680623, -0.6062290465525731]
constant: 710.1055887610986
cov: 798053.2814621219
fit:
  series: trappings
  n: 112
  log_likelihood: -918.4367763365722
  aic: 1844.8735526731443
  aicc: 1845.2473844488452
  bic: 1855.7475481583247
