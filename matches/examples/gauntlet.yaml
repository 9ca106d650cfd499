# The first bot against each of the others: acpc tournament matches/examples/gauntlet.yaml
version: 1

pairing: gauntlet
game: hulh
seed: 1

until_significant: true  # end each match once its winner is clear,
hands: 20000             # or after this many hands
block_size: 500          # the result is looked at after this many deals

bots:
  - new=tight-aggressive
  - old=tight-passive
  - call
  - random
