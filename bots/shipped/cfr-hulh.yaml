# The built-in bot cfr, for heads-up limit hold'em.
version: 1
game: hulh
cards:
  - lossless
  - {method: potential-aware, buckets: 256, power: 2}
  - {method: potential-aware, buckets: 600, power: 2}
  - {method: potential-aware, buckets: 200, power: 2}
algorithm: external-sampling
iterations: 60,000,000
probabilities: byte
