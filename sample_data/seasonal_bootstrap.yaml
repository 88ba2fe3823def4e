# Two series, the first integrated, with a seasonal moving average.
# The innovations are rows drawn from a file: add --innov-file sample_data/eu_returns.csv.
d: [1, 0]
seasonal:
  period: 12
  ma: [[[0.5, 0.1], [0.4, 0.3]]]
ma_sign: minus
innovations: {dist: bootstrap}
