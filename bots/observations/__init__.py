"""What a learner sees of a hand, as a vector of numbers, and the menu of actions that it has.

encoding      which parts an observation has, and where each of them lies
_observer     writes observations, for one hand or for all hands of a public state
_features     the features of a hand's cards
_strengths    the equities behind those features, with `_rank_pairs_inline` for the turn
range_view    what local best response knows of the opponent, as a further part
strategy      the `Strategy` that a function of observations is
"""
