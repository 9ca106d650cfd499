"""`acpc solve`: one spot, solved by the solver of `acpc train`, and what a bot loses in it.

api        `solve`, which does the steps in order
reading    from its arguments to a recipe's subgame
endgames   the files of the endgames that Libratus reached
bot_play   a bot's ranges, bets and probabilities in a spot, and its losses there
decisions  which decisions are drawn
results    what `solve` returns, and how it is printed
"""
