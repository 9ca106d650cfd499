version: 1
game: hunl
algorithm: ppo
betting: {bets: [0.25, 0.5, 1, 2, all-in]}
observation: {cards: none}
layers: [128, 96]
entropy: [0.12, 0.015]
barrier: 0.05
magnet: 0.15
average: 80
gae_lambda: 0.8
learning_rate: 0.0015
final_rate: 0.1
hands: 4096
blocks: 2
batch: 3072
least_probability: 0.02
measure_against: cfr
iterations: 5600
