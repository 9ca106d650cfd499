"""How long `resolver` thinks, beside postflop-solver's time on the turn subgame."""

import random
import time
from collections.abc import Iterator

from acpc import State, load_game
from benchmarks.measuring import Options, Row, resources, seconds_and_megabytes
from bots import load_bot

_HANDS = 300
_HANDS_OFF_TREE = 60


def resolver(options: Options) -> Iterator[Row]:
    peer = options.postflop_solver and resources([options.postflop_solver])[0]
    decisions = _decision_seconds("cfr", _HANDS)
    yield _share("resolver, mean for a hand against cfr", sum(decisions) / _HANDS, peer, 20)
    yield _share("Its slowest decision", max(decisions), peer, 2)
    slowest = max(_decision_seconds("candid", _HANDS_OFF_TREE))
    yield _share("The same against candid, whose bets its trees lack", slowest, peer, 2)
    _, megabytes = seconds_and_megabytes("match", "resolver", "cfr", "--boards=2", "--seed=1")
    yield Row("Its memory, on boards", f"{megabytes:.0f} MB", "", "", "1,000 MB", megabytes < 1000)


def _decision_seconds(opponent: str, hands: int) -> list[float]:
    game, rng, seconds = load_game("hunl"), random.Random(1), []
    searching, other = load_bot("resolver"), load_bot(opponent)
    for number in range(hands):
        cards = rng.sample(game.deck.cards, game.cards_dealt)
        state = State(game, number).with_cards([cards[:2], cards[2:4]], cards[4:])
        while (actor := state.actor) is not None:
            player, began = searching if actor == number % 2 else other, time.process_time()
            state = state.apply(player.act(state.view(actor)))
            seconds += [time.process_time() - began] * (player is searching)
    return seconds


def _share(work: str, seconds: float, peer: float | None, parts: int) -> Row:
    ours, target = f"{seconds:.2f} s", f"P/{parts}"
    if not peer:
        return Row(work, ours, "postflop-solver: not found", "", target, None)
    return Row(
        work, ours, f"P: {peer:.1f} s", f"P/{peer / seconds:.0f}", target, seconds <= peer / parts
    )
