"""Value networks in play, which need no PyTorch. `bots.training.networks` trains them.

A network values the start of one round, given its board, its pot and both ranges. It gives each
bucket's *excess*: its expected value beyond that of checking the hand down, as a share of the pot.

    leaves          a solve that asks a network where its round ends
    next_round      the network on all of a board's next boards
    files           a file, with a network for each of some rounds
    info            what `acpc strategy info` says of it
    network         the weights, and what the inputs and outputs mean
    board_buckets   one board's buckets, and how they fare against each other
    check_down      check-down values
    _inference      the kernel
"""
