version: 1
game: kuhn
hands: 20
seed: 1
block_size: 10
in_process: true
aivat: true
bots:
  - candid
  - {name: other, command: random, strategy: unknown}
