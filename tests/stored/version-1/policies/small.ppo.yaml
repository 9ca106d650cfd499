version: 1
game: leduc-nl
stack: 600
algorithm: ppo
betting: [{bets: [pot, all-in]}, {bets: [0.5, all-in]}]
observation: {cards: tensor, history: tensor, features: true, canonical_suits: true}
network: two-towers
channels: [1]
layers: [4]
critic: both-hands
clip: trinal
self_play: k-best
pool: 2
entropy: [0.1, 0.01]
barrier: 0.2
magnet: 0.2
average: 5
remove_luck: true
discount: 0.999
gae_lambda: 0.8
learning_rate: 0.02
final_rate: 0.5
hands: 128
blocks: 2
batch: 128
epochs: 1
least_probability: 0.05
measure_against: call
seed: 3
iterations: 12
time: 1h
