# The built-in bot cfr, for heads-up no-limit hold'em.
version: 1
game: hunl
betting:
  bets: [0.5, pot, all-in]
  raises: [pot, all-in]
cards:
  - lossless
  - {method: potential-aware, buckets: 256, power: 2}
  - {method: potential-aware, buckets: 600, power: 2}
  - {method: potential-aware, buckets: 200, power: 2}
translation: pseudo-harmonic
algorithm: external-sampling
iterations: 150,000,000
probabilities: byte
