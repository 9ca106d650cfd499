"""The exact best response, by the accelerated public-tree method of Johanson and others.

public_tree       against any `Strategy`, by asking it
tabular           against tables over the game's own betting tree, which is much quicker
exploitability    within an abstract game's bets, for training's measurements
menu              the bets that a response chooses from, where it does not try every size
_belief           the opponent's range during one hand, for the responses that play hand by hand
"""
