# An autoregression whose order BIC chooses, for lynx.csv with --transform log.
model: ar
p: bic
max_p: 15
