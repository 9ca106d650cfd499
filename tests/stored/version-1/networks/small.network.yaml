version: 1
game: leduc-nl
algorithm: value-network
cards: {method: potential-aware, buckets: 3}
iterations: 20
samples: 16
fresh_samples: 4
layers: [8]
epochs: 20
