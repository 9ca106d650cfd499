version: 1
game: leduc
precision: half
iterations: 20
