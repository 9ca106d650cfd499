# The built-in bot resolver, for heads-up no-limit hold'em.
version: 1
game: hunl
blueprint: cfr
search_from: turn
betting:
  - {bets: [0.5, pot, all-in], raises: [pot, all-in], max_raises: 3}
  - {bets: [0.5, pot, 2, all-in], raises: [pot, all-in], max_raises: 3}
later_betting: {bets: [0.75], raises: [pot], max_raises: 2}
leaves: {buckets: 32}
iterations: [80, 120]
algorithm: scaled-dcfr
solving: safe
first_solve: unsafe
uniform_share: 3%
estimate_share: 90%
