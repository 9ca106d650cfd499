"""Learning a response to one bot: the settings that suit it, and the call that trains it."""

from pathlib import Path

from msgspec.structs import replace

from acpc import Game
from bots.observations.encoding import Encoding, layout_of
from bots.policy_networks.files import PolicyFile
from bots.policy_networks.network import Architecture
from bots.recipes.ppo import Method
from bots.recipes.stopping import Stop
from bots.sources import Source
from bots.training.ppo.training import Resources, Training, run_training

BETS = "0.5,1,2,all-in"

# The opponent stands still, so nothing is needed to make self-play converge.
_BLACK_BOX = Method(
    architecture=Architecture(layers=(128, 64)),
    entropy=(0.1, 0.01),
    magnet=0,
    average=10,
    discount=1,
    least_probability=1,
)
_KNOWN = replace(_BLACK_BOX, critic="own-hand", hands=512, batch=1024)


def train_response(
    bot: Source,
    game: Game,
    is_known: bool,
    bets: str,
    seed: int,
    stop: Stop,
    out: Path,
    resources: Resources,
    restart: bool = False,
) -> PolicyFile:
    """With `is_known`, the bot reveals its strategy, and the response needs it in play too."""
    method = replace(_KNOWN if is_known else _BLACK_BOX, encoding=Encoding(bets=bets), seed=seed)
    note = f"# A response to {' '.join(str(bot).split())}, by acpc respond.\n"
    training = Training(layout_of(game, method.encoding, is_known), method, stop, note, bot)
    return run_training(training, out, resources, restart)[0]
