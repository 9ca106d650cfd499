"""The traversal of the public tree, with a vector over all private hands at each node.

A traversal is made for one position, the *traverser*. The opponent's *reach probabilities* go down
the tree: for each of its hands, its weight in the root's range times the probability that it plays
to the node. The traverser's *counterfactual values* come back up: for each of its hands, the chips
that it wins from the node on, summed over the opponent's hands by their reach probabilities.

A caller supplies an `AbstractGame`, whose root may be any public state with any two ranges, and a
strategy as `Tables`. It gets the traverser's counterfactual values at the root:

    traversal = Traversal(game.tree, game.cards, game.root.ranges)
    traversal.set_strategy(strategy)
    traversal.begin("evaluate", 0)  # Or "best-response".
    cf_values = traversal.traverse()  # [hand], in the order of Deck.hands
    chips_per_hand = cf_values @ game.root.ranges[0] / game.root.deals

A solver also supplies tables of regrets and strategy sums, and begins with "update". Nothing here
knows of iterations, recipes or files.

    _traversal                 `Traversal`, which goes from board to board
    _subtrees                  the betting on one board
    _regret_matching_inline    the arithmetic at one decision
    _tables_inline             moving numbers between a table and a vector over hands
    _large_tables_inline       the same for tables that outgrow the processor's caches
    parallel                   one traversal on several threads
    costs                      how long a traversal will take

Terminal nodes are valued by `evaluator._showdown_sweep`.
"""
