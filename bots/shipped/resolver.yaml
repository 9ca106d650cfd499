# The built-in bot resolver, for heads-up no-limit hold'em.
version: 1
game: hunl
blueprint: cfr
search_from: turn
betting:
  bets: [0.5, pot, all-in]
  raises: [pot, all-in]
  max_raises: 3
later_betting:
  bets: [0.75, all-in]
  raises: [all-in]
  max_raises: 2
leaves: {buckets: 32}
iterations: 200
