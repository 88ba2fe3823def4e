schema: 1
model: glm
family: poisson
link: log
deterministic: constant
exog: [x]
constant: 1.0259828666175477
slopes:
  x: 0.4209974574161546
fit:
  series: y
  n: 200
  log_likelihood: -371.808562414248
  aic: 747.617124828496
  aicc: 747.6780385340797
  bic: 754.213759561592
