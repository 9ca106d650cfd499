"""Continual re-solving: a strategy that solves the subgame in front of it, as DeepStack does.

It is from Moravčík and others, "DeepStack: Expert-Level Artificial Intelligence in Heads-Up
No-Limit Poker". The *player* is the one who searches. A solve's *leaves* are the ends of its first
round, where more cards are due.

    resolver           the `Strategy`, which decides what to solve and keeps the solutions
    settings           what a recipe states
    blueprint          the ranges and the values that the blueprint gives the first solve
    subgames           one solve, with the CFR-D gadget or without it
    solution           what a solve leaves behind
    leaves             the interface of leaves, and those that solve to the end of the hand
    last_round_model   leaves that solve the last round with its hands merged by rank
    _last_round_model  its kernel
    _next_boards       between hands and their buckets on each next board
"""
