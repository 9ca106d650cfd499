"""A file of value networks: one for each of some rounds in a row, and the buckets that they use."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import msgspec

from abstractions.cards import CardAbstraction, CardSpec
from acpc import AcpcError, Game
from acpc.game import check_heads_up
from acpc.game_files import format_game, known_name, parse_game
from bots.files.container import Arrays, damaged, read_container, write_container
from bots.value_networks.board_buckets import MAX_BUCKETS, start_in
from bots.value_networks.network import Network

KIND = "network"


class Loss(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """One point of a loss curve. Each loss is a Huber loss, of errors in pots.

    Attributes:
        epoch: The passes over the samples so far.
        training: The mean loss during the last of them.
        fresh: The loss on the fresh samples after it.
    """

    epoch: int
    training: float
    fresh: float


class RoundTraining(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """How one round's network was trained, and how good it is.

    Each error is the root mean square over the hands of the fresh samples, as a share of the pot.

    Attributes:
        round: The round whose start it values, where 1 is preflop.
        layers: The widths of its hidden layers.
        samples: How many samples it was fitted to.
        fresh_samples: How many others it was measured on.
        sample_seconds: The time of one core that all those samples took.
        epochs: The passes over the samples.
        fit_seconds: The time that they took.
        error: The network's error.
        check_down_error: The error of taking each hand's check-down value instead.
        bucket_error: The least error that any network could have with its buckets.
        losses: The loss curve, with at most about a hundred points.
    """

    round: int
    layers: tuple[int, ...]
    samples: int
    fresh_samples: int
    sample_seconds: float
    epochs: int
    fit_seconds: float
    error: float
    check_down_error: float
    bucket_error: float
    losses: list[Loss]


class _Content(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    game_name: str
    game: str
    cards: CardSpec
    rounds: list[RoundTraining]
    recipe: str


@dataclass(frozen=True)
class NetworkFile:
    path: Path
    cards: CardAbstraction
    networks: Mapping[int, Network]  # By round, counted from 0.
    training: list[RoundTraining]  # The earliest round comes first.
    recipe: str

    @property
    def game(self) -> Game:
        return self.cards.start.game

    def write(self) -> None:
        game, arrays = self.game, dict(self.cards.arrays)
        for round_, network in self.networks.items():
            for number, (weights, biases) in enumerate(network.layers):
                arrays[f"weights.{round_}.{number}"] = weights
                arrays[f"biases.{round_}.{number}"] = biases
        content = _Content(
            game.name, format_game(game), self.cards.spec, self.training, self.recipe
        )
        write_container(self.path, KIND, content, arrays)

    @classmethod
    def read(cls, path: Path) -> "NetworkFile":
        content, arrays = read_container(path, KIND, _Content)
        try:
            game = replace(parse_game(content.game), name=content.game_name)
            check_heads_up(game, "A value network")
            rounds, end = [own.round - 1 for own in content.rounds], len(content.cards.rounds)
            if not rounds or rounds != [*range(1, min(end, game.num_rounds))][-len(rounds) :]:
                raise ValueError("its rounds do not fit the game")
            own = {name: array for name, array in arrays.items() if name.startswith("buckets.")}
            spec = CardSpec(content.cards.rounds[: game.num_rounds])
            cards = CardAbstraction(start_in(game, rounds[0]), spec, own)
            networks = {n.round - 1: _network(arrays, cards, n) for n in content.rounds}
        except KeyError as error:
            raise damaged(path, KIND, f"it lacks the array {error}") from None
        except (AcpcError, TypeError, ValueError, OverflowError) as error:
            raise damaged(path, KIND, error) from None
        return cls(path, cards, networks, content.rounds, content.recipe)

    def check_game(self, game: Game) -> None:
        if game != self.game:
            texts = (format_game(own).splitlines() for own in (self.game, game))
            ours, theirs = next(pair for pair in zip(*texts, strict=False) if pair[0] != pair[1])
            raise AcpcError(
                f"{self.path} is a network for {self.game.name}, not for "
                f"{known_name(game, game.name)}: its game has '{ours}' where this one has "
                f"'{theirs}'."
            )

    def network_for(self, game: Game, round_: int) -> Network:
        self.check_game(game)
        if round_ not in self.networks:
            own = " and ".join(str(number + 1) for number in sorted(self.networks))
            raise AcpcError(
                f"{self.path} values the start of round{'s' * (len(self.networks) > 1)} {own}, and "
                f"a solve in round {round_} needs a network for round {round_ + 1}."
            )
        return self.networks[round_]


def _network(arrays: Arrays, cards: CardAbstraction, training: RoundTraining) -> Network:
    round_, buckets = training.round - 1, cards.rounds[training.round - 1]
    if not buckets or buckets.size > MAX_BUCKETS:
        raise ValueError(f"a network takes at most {MAX_BUCKETS} buckets")
    names = (f"{round_}.{number}" for number in range(len(training.layers) + 1))
    return Network(
        buckets.size, tuple((arrays[f"weights.{n}"], arrays[f"biases.{n}"]) for n in names)
    )
