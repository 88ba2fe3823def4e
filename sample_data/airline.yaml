# Box and Jenkins' airline model, for air_passengers.csv with --transform log.
model: arima
d: 1
q: 1
seasonal: {period: 12, d: 1, q: 1}
