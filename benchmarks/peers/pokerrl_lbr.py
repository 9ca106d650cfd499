"""Print the hands per second of PokerRL's LBR (fcpa, rounds 3-4) against a caller.

Only its own loop is timed, without imports or set-up.
"""

import sys
import tempfile
import time
from typing import Any

import numpy as np
import torch
from PokerRL.eval.lbr.LBRArgs import LBRArgs
from PokerRL.eval.lbr.LocalLBRWorker import LocalLBRWorker
from PokerRL.game.games import DiscretizedNLHoldem
from PokerRL.game.Poker import Poker
from PokerRL.game.wrappers import HistoryEnvBuilder
from PokerRL.rl.base_cls.EvalAgentBase import EvalAgentBase
from PokerRL.rl.base_cls.TrainingProfileBase import TrainingProfileBase

POT_AND_ALL_IN = [1.0, 100000.0]
STACKS = [20000, 20000]
CALLS = np.zeros((1326, 4), np.float32)
CALLS[:, Poker.CHECK_CALL] = 1


class Caller(EvalAgentBase):  # type: ignore[misc]
    ALL_MODES = ("call",)

    def can_compute_mode(self) -> bool:
        return True

    def get_a_probs_for_each_hand(self) -> Any:
        return CALLS

    def get_action(self, step_env: bool = True, need_probs: bool = False) -> Any:
        if step_env:
            self._internal_env_wrapper.step(action=Poker.CHECK_CALL)
        return Poker.CHECK_CALL, CALLS if need_probs else None


def main(hands: int) -> None:
    torch.set_num_threads(1)
    np.random.seed(0)
    game = DiscretizedNLHoldem.ARGS_CLS(
        n_seats=2, bet_sizes_list_as_frac_of_pot=POT_AND_ALL_IN, starting_stack_sizes_list=STACKS
    )
    lbr = LBRArgs(POT_AND_ALL_IN, lbr_check_to_round=Poker.TURN, use_gpu_for_batch_eval=False)
    with tempfile.TemporaryDirectory() as folder:
        profile = TrainingProfileBase(
            "bench", False, 1, 1, 1, DiscretizedNLHoldem, HistoryEnvBuilder, STACKS[0],
            Caller.ALL_MODES, None, {"env": game, "lbr": lbr}, path_data=folder,
        )  # fmt: skip
        worker = LocalLBRWorker(profile, None, Caller)
        start = time.perf_counter()
        for seat in 0, 1:
            worker.run(seat, hands // 2, "call", STACKS)
        print(hands / (time.perf_counter() - start))


if __name__ == "__main__":
    main(int(sys.argv[1]))
