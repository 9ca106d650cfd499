"""What a Slumbot server has said beyond the log: the baseline, and the cost of interruptions."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from acpc import AcpcError
from matches.folders.run_folder import JOURNAL, RunFolder
from matches.folders.slumbot_journal import Interruption, read_settlements
from matches.planning.plan import Block


@dataclass(frozen=True)
class ServerResult:
    """How a match against a Slumbot server went. Chips are those of the bot that played it.

    Attributes:
        name: The server's name among the players.
        url: The server's address.
        interrupted_hands: The number of hands whose end is not known, because a reply was lost, an
            action was refused or the run was stopped. It includes `unseen_hands`.
        unseen_hands: The number of hands that the server dealt and counted, but whose cards never
            arrived. They are not in the log, and do not count towards `hands`.
        unconfirmed_hands: The number of interrupted hands whose result the server's totals did not
            show. Each counts as the most that it can have lost.
        interrupted_chips: What the interrupted hands won in all. It is part of the raw chips.
        unlogged_chips: The raw chips minus those of the log, in which an interrupted hand is a fold
            at the last state that the bot saw.
    """

    name: str
    url: str
    interrupted_hands: int
    unseen_hands: int
    unconfirmed_hands: int
    interrupted_chips: float
    unlogged_chips: float


class BlockScores:
    """Our bot's values for each hand of a block's log, in chips.

    `unlogged` is what the log's value lacks. Hands that were interrupted together share their
    result, and unseen hands alone add theirs to the next hand. In `baselines`, a hand for which the
    server gave none has its raw chips, which estimate the same win rate.
    """

    def __init__(self, run: RunFolder, block: Block) -> None:
        path = run.block_path(block) / JOURNAL
        settlements = read_settlements(path)
        if (hands := sum(len(settlement.lines) for settlement in settlements)) != block.hands:
            raise AcpcError(f"{path}: damaged: it holds {hands} of {block.hands} hands")
        self.unlogged: NDArray[np.float64] = np.zeros(hands)
        self.baselines: NDArray[np.float64] = np.zeros(hands)
        self.interruptions: list[Interruption] = []
        self.has_baseline, start = False, 0
        for settlement in settlements:
            if lost := settlement.interruption:
                self.interruptions.append(lost)
                share = max(len(lost.lines), 1)
                baseline = lost.chips if lost.baseline is None else lost.baseline
                self.unlogged[start : start + share] += (lost.chips - lost.logged_chips) / share
                self.baselines[start : start + share] += baseline / share
            start += len(settlement.lines)
            if hand := settlement.finished:
                self.baselines[start - 1] += hand.chips if hand.baseline is None else hand.baseline
                self.has_baseline |= hand.baseline is not None


def server_result(name: str, url: str, interruptions: list[Interruption]) -> ServerResult:
    return ServerResult(
        name,
        url,
        sum(len(lost.lines) + lost.unseen for lost in interruptions),
        sum(lost.unseen for lost in interruptions),
        sum(len(lost.lines) for lost in interruptions if not lost.is_confirmed),
        sum((lost.chips for lost in interruptions), 0.0),
        sum((lost.chips - lost.logged_chips for lost in interruptions), 0.0),
    )
