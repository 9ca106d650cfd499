# Each hand's value against a range, if nobody bets again.

from bots.range_evaluation._dealt_board cimport DealtBoard

# Give each of these ranges three vectors, for the hands of the other player:
#   mass      the reach that a hand can meet;
#   net_wins  the reach that it beats less the reach that it loses to, as a mean over the runouts;
#   nut_wins  the same mean of what it wins beyond an equity of 80%, which a draw has and a hand of
#             middling strength lacks. It is zero unless `most_runouts` is given.
# The mean is over all runouts, or over `most_runouts` sampled ones if that is above zero. The
# sample follows from the board alone, so it tells nothing of the cards that will come.
cdef int check_down(DealtBoard board, list ranges, int most_runouts) except -1
