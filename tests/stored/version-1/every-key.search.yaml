version: 1
game: leduc-nl
stack: 8bb
blinds: [100, 100]
blueprint: candid
search_from: 2
betting: {bets: [1/2, all-in], raises: [2.5x], max_raises: 2}
later_betting: {bets: [pot]}
leaves: end
iterations: [4]
solving: safe
first_solve: blueprint
uniform_share: 20%
estimate_share: 0.5
algorithm: cfr+
