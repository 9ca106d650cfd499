# The value network of the built-in bot deepstack-leduc.
version: 1
game: leduc-nl
algorithm: value-network
# With the board card a hand is a pair, the higher of the other ranks, or the lower.
cards: {method: potential-aware, buckets: 3}
betting:
  bets: [pot, all-in]
iterations: 400
samples: 25,000
fresh_samples: 500
layers: [64, 64, 64]
epochs: 200
batch: 256
learning_rate: 0.01
