# Two regimes, for lynx.csv with --transform log.
model: tar
p: [7, 2]
delay: 2
