version: 1
game: leduc
subgame: {betting: rc/, board: Ks, ranges: [all, all]}
algorithm: cfr+
iterations: 10
