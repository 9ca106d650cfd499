version: 1
game: short.game
algorithm: psopti2
buckets: 2
target: 0.01 mbb
time: 1m
