"""A finished hand's main pot, side pots and uncalled bet, and what each player collects.

The rules split a pot exactly. Here it is split to the cent, and the first winners after the button
get the odd cents. A hand whose result `is_stated` by a poker site may have mucks, a rake and odd
chips. Then those who won nothing have mucked, and the winners collect what the site says.
"""

from libc.math cimport llrint
from libc.stdint cimport uint8_t
from libc.stdlib cimport llabs
from libc.string cimport memcpy, memset

from acpc._rules cimport is_showdown
from evaluator._ranks cimport BEST_RANK, rank_cards


cdef bint share_out(
    const Rules* rules, const Hand* hand, const double* logged, bint is_stated, Pots* pots
) noexcept:
    cdef int64_t staked[MAX_PLAYERS]
    cdef int64_t due[MAX_PLAYERS]
    cdef int strengths[MAX_PLAYERS]
    cdef uint8_t cards[7]
    cdef int p, players = rules.players
    cdef bint showdown = is_showdown(rules, &hand.betting)
    memset(pots, 0, sizeof(Pots))
    take_stakes(rules, hand, staked, pots)
    if pots.uncalled and hand.betting.folded >> pots.bettor & 1:
        return False
    memcpy(cards, hand.board, 5)
    for p in range(players):
        due[p] = llrint(logged[p] * CENTS) + staked[p]
        if hand.betting.folded >> p & 1:
            strengths[p] = -1
        elif not showdown or not hand.shown >> p & 1 or (is_stated and due[p] <= 0):
            strengths[p] = BEST_RANK + 1 if due[p] > 0 else 0
        else:
            memcpy(cards + 5, hand.hole[p], 2)
            strengths[p] = pots.ranks[p] = rank_cards(cards, 7)
    split_pots(players, staked, strengths, pots)
    pots.rake = pots.total
    for p in range(players):
        if is_stated and not correct(pots, p, due[p] - pots.won[p]):
            return False
        if llabs(due[p] - pots.won[p]) > pots.count:
            return False
        pots.rake -= pots.won[p]
    return pots.rake >= 0


cdef void take_stakes(const Rules* rules, const Hand* hand, int64_t* staked, Pots* pots) noexcept:
    """What each position has in the pots, once an uncalled bet has gone back."""
    cdef int p
    cdef int64_t matched = 0
    for p in range(rules.players):
        staked[p] = <int64_t>CENTS * hand.betting.spent[p]
        if staked[p] > staked[pots.bettor]:
            pots.bettor = p
    for p in range(rules.players):
        if p != pots.bettor:
            matched = max(matched, staked[p])
    pots.uncalled, staked[pots.bettor] = staked[pots.bettor] - matched, matched
    for p in range(rules.players):
        pots.total += staked[p]


cdef void split_pots(int players, const int64_t* staked, const int* strengths, Pots* pots) noexcept:
    """One pot for each distinct stake of those who have not folded, smallest first."""
    cdef int64_t level, size, odd, share, paid = 0
    cdef int p, best, winners
    while True:
        level, best, winners, size = 0, -1, 0, 0
        for p in range(players):
            if strengths[p] >= 0 and staked[p] > paid:
                level = min(level, staked[p]) if level else staked[p]
                winners = 1 if strengths[p] > best else winners + (strengths[p] == best)
                best = max(best, strengths[p])
        if not level:
            return
        for p in range(players):
            size += min(staked[p], level) - min(staked[p], paid)
        odd = size % winners
        for p in range(players):
            if strengths[p] == best and staked[p] > paid:
                share, odd = size // winners + (odd > 0), odd - 1
                pots.awards[pots.count][p] = share
                pots.won[p] += share
                pots.has_cents |= share % CENTS != 0
        pots.sizes[pots.count], paid = size, level
        pots.count += 1


cdef bint correct(Pots* pots, int position, int64_t change) noexcept:
    """Change the largest award of a position. False if none can bear it."""
    cdef int pot, largest = 0
    for pot in range(pots.count):
        if pots.awards[pot][position] > pots.awards[largest][position]:
            largest = pot
    if change and pots.awards[largest][position] <= max(-change, 0):
        return False
    pots.awards[largest][position] += change
    pots.sizes[largest] += change
    pots.won[position] += change
    pots.has_cents |= change % CENTS != 0
    return True
