version: 1
game: short.game
cards:
  - {method: potential-aware, buckets: 2}
  - {method: potential-aware, buckets: 2, power: 2}
  - {method: nested, buckets: [2, 1]}
recall: perfect
algorithm: public-sampling
seed: 3
iterations: 50
