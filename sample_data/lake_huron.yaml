# A straight line with AR(2) errors, for lake_huron.csv.
model: arima
p: 2
deterministic: both
