# The built-in bot deepstack-leduc, for no-limit Leduc hold'em.
version: 1
game: leduc-nl
search_from: 1
betting: {bets: [pot, all-in]}
later_betting: {bets: [pot, all-in], max_raises: 3}
leaves: end
iterations: 500
