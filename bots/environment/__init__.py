"""Many hands of a two-player game at once, for learners.

environment    the public `Environment`, which steps all its tables together
petting_zoo    one table, with PettingZoo's interface
hands          the hands between a learner and its opponent, which both of those step
seating        from a bot to one of the opponents below
opponents      whoever sits in the other seat: a network, or a player in this process
programs       copies of a program that speaks ACPC, as that opponent
_tables        the hands themselves, on the rules engine
"""
