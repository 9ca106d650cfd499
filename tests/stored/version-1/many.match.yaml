version: 1
game: kuhn
pairing: gauntlet
cap: 500
hands: 4
seed: 1
in_process: true
bots: [candid, call, x=raise]
