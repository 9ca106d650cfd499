# The built-in bot deepstack-leduc, for no-limit Leduc hold'em.
version: 1
game: leduc-nl
search_from: 1
betting: {bets: [pot, all-in]}
leaves: {network: deepstack-leduc.network}
iterations: 1000
algorithm: dcfr
solving: safe
uniform_share: 10%
estimate_share: 20%
