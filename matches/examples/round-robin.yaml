# Every bot against every other: acpc tournament matches/examples/round-robin.yaml
version: 1

pairing: round-robin
game: hunl
hands: 6000  # in each match
seed: 1
cap: 750     # in the bankroll ranking, no match counts for more mbb/hand than this

in_process: true  # built-in bots need no sockets

bots:
  - tight-aggressive
  - candid
  - loose-aggressive
  - loose-passive
  - timid
