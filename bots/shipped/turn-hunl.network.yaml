# A value network for the turn of heads-up no-limit hold'em, for a bot that searches from the flop.
version: 1
game: hunl
algorithm: value-network
rounds: [3]
cards: {method: potential-aware, buckets: 40, power: 2}
blueprint: cfr
betting: {bets: [pot], max_raises: 3}
leaves: {buckets: 16}
iterations: 60
samples: 14,000
fresh_samples: 500
layers: [96, 96, 96]
epochs: 80
learning_rate: 0.005
