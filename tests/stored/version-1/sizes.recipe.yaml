version: 1
game: deep.game
betting: {bets: [0.5, all-in], raises: all-in, max_raises: 2}
cards: [{method: ehs2, buckets: 3}, {method: ehs, buckets: 3}]
translation: soft
algorithm: external-sampling
iterations: 500
probabilities: byte
