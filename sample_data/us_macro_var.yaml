# A vector autoregression whose order AIC chooses, for us_macro.csv with --transform log,diff.
model: var
p: aic
max_p: 6
