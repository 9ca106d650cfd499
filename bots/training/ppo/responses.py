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

BETS = "0.25,0.5,1,2,all-in"

# The opponent stands still, so it needs no magnet, and the likeliest action is the one to play.
_BLACK_BOX = Method(
    architecture=Architecture(layers=(128, 64)),
    entropy=(0.15, 0.01),
    barrier=0.03,
    magnet=0,
    average=20,
    discount=1,
    gae_lambda=0.8,
    learning_rate=0.002,
    final_rate=0.1,
    batch=2048,
    least_probability=1,
)
# Its hands take far longer, and their values have far less noise.
_KNOWN = replace(
    _BLACK_BOX, critic="own-hand", entropy=(0.04, 0.005), hands=256, batch=256, learning_rate=0.001
)
# A small game affords enough hands to try the lines that LBR thinks bad.
_KNOWN_IN_SMALL_GAMES = replace(_KNOWN, entropy=(0.3, 0.005), barrier=0.3, learning_rate=0.003)
_MANY_HANDS = 100  # That a player may hold.


def train_response(
    bot: Source,
    game: Game,
    is_known: bool,
    bets: str,
    seed: int,
    stop: Stop,
    out: Path,
    resources: Resources,
) -> PolicyFile:
    """With `is_known`, the bot reveals its strategy, and the response needs it in play too."""
    known = _KNOWN if len(game.deck.hands) > _MANY_HANDS else _KNOWN_IN_SMALL_GAMES
    method = replace(known if is_known else _BLACK_BOX, encoding=Encoding(bets=bets), seed=seed)
    note = f"# A response to {' '.join(str(bot).split())}, by acpc respond.\n"
    training = Training(layout_of(game, method.encoding, is_known), method, stop, note, bot)
    return run_training(training, out, resources, restart=False)[0]
