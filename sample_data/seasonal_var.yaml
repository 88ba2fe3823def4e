# Three series with an ordinary and a seasonal autoregressive part.
ar: [[[0.5, 0.5, 0], [0.4, 0, 0], [0.1, 0.3, 0.1]]]
seasonal:
  period: 12
  ar: [[[0, 0.5, 0], [0.25, 0.1, 0.25], [0, 0.4, 0.6]]]
mean: [10, 0, 12]
constant: [2, 1, 5]
trend: [0.01, 0.06, 0]
