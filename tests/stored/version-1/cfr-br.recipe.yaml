version: 1
game: short.game
cards: {method: ehs, buckets: 2}
algorithm: cfr-br
trunk: 1
trunk_cards: lossless
write: current
iterations: 30
