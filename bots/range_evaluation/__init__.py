"""What one strategy wins against another, with all pairs of hands at once on each board.

Only the board is sampled. Both players' reach probabilities go down the betting, and a terminal
node's value is the one player's reach times its counterfactual values against the other's. The
*player* is the one whose winnings are measured, and the other is its *opponent*. The player may be
a `Responder`, which chooses its actions from the opponent's range.

    evaluation      `RangeEvaluation`, which samples the boards or enumerates them
    deals           drawing boards, and counting them
    scores          what it finds
    responder       the interface of a player that responds to a range
    _scoring        the betting on one board, for both players' ranges
    _search         a best response from some states on, with the solvers' traversal
    _grown_trees    that search's trees, and their backing up
    _check_down     each hand's value against a range, if nobody bets again
    _dealt_board    a board with its sorted hands, and the strategies' answers on it
    _vectors        a number for each hand
"""
