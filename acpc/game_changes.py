"""--stack, --blinds and --low-deck: a game with other stacks, blinds or names for its cards."""

import logging
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self, SupportsFloat, TypeAlias

from acpc.game import UNLIMITED, Game
from acpc.support.errors import AcpcError, UsageError, quote
from acpc.support.numerals import as_whole, parse_whole

STACK_HELP = "Give every player this stack, in chips, or in big blinds as in 100bb."
BLINDS_HELP = "Set the blinds by position, as in 100,50, or as small and big, as in 50/100."
LOW_DECK_HELP = "Write a short deck as its lowest cards, as older kits and OpenSpiel do."

Stack: TypeAlias = SupportsFloat | str
Blinds: TypeAlias = Iterable[SupportsFloat] | str

_IN_BIG_BLINDS = re.compile(r"([0-9]{1,10}(?:\.[0-9]{1,6})?) ?bbs?", re.IGNORECASE)
_BY_POSITION = re.compile(r"[0-9]{1,10}(?:(?: ?, ?| +)[0-9]{1,10})+")
_SMALL_AND_BIG = re.compile(r"[0-9]{1,10} ?/ ?[0-9]{1,10}")
_SUFFIX = re.compile(r"(?::blinds=([^:]+))?(?::stack=([^:]+))?(:low-deck)?(:free-folds)?\Z")
_FEW_BIG_BLINDS = 5  # A stack in chips that is no deeper was probably meant in big blinds,
_LARGE_BLIND = 10  # unless the blind is smaller than this.

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class GameChanges:
    """Changes that can be made to any game. It is false if there are none."""

    stack: int | Fraction | None = None  # Chips, or big blinds as a Fraction.
    blinds: tuple[int, ...] = ()
    low_deck: bool = False
    by_position: bool = True  # Otherwise `blinds` are the small and the big one.
    free_folds: bool = False

    @classmethod
    def read(
        cls, stack: Stack | None = None, blinds: Blinds | None = None, low_deck: bool = False
    ) -> Self:
        """From the options' text, or from numbers."""
        by_position = not (isinstance(blinds, str) and "/" in blinds)
        return cls(_read_stack(stack), _read_blinds(blinds), bool(low_deck), by_position)

    @classmethod
    def between(cls, before: Game, after: Game) -> Self | None:
        """The changes that make one game of another, if there are any such."""
        changes = cls(
            None if after.stacks == before.stacks else after.stacks[0],
            () if after.blinds == before.blinds else after.blinds,
            after.low_deck and not before.low_deck,
            free_folds=after.free_folds and not before.free_folds,
        )
        try:
            changed = changes.apply(before)
            return changes if changed == after and changed.free_folds == after.free_folds else None
        except AcpcError:
            return None

    def __bool__(self) -> bool:
        return self.stack is not None or bool(self.blinds) or self.low_deck or self.free_folds

    @property
    def suffix(self) -> str:
        """What follows a game's name or path to state these changes in the same word."""
        blinds = ("," if self.by_position else "/").join(map(str, self.blinds))
        stack = f"{float(self.stack)}bb" if isinstance(self.stack, Fraction) else self.stack
        parts = f":blinds={blinds}" * bool(blinds), f":stack={stack}" * bool(stack)
        return "".join(parts) + ":low-deck" * self.low_deck + ":free-folds" * self.free_folds

    def apply(self, game: Game) -> Game:
        """The changed game, under a name that says what differs."""
        if not self:
            return game
        blinds = self._blinds_for(game)
        stacks = self._stacks_for(game, blinds)
        changed = replace(
            game, blinds=blinds, stacks=stacks, low_deck=game.low_deck or self.low_deck,
            free_folds=game.free_folds or self.free_folds,
        )  # fmt: skip
        differences = {
            f"blinds {_listed(blinds)}": blinds != game.blinds,
            f"stacks of {stacks[0]:,}": stacks != game.stacks,
            "the low deck": changed.low_deck != game.low_deck,
            "free folds": changed.free_folds != game.free_folds,
        }
        said = " and ".join(words for words, differs in differences.items() if differs)
        return replace(changed, name=f"{game.name} with {said}") if said else game

    def choose(self, game: Game) -> Game:
        """`apply`, with a warning for each change that probably means something else."""
        changed = self.apply(game)
        big = changed.big_blind
        is_in_chips = isinstance(self.stack, int) and changed.stacks != game.stacks
        if is_in_chips and big >= _LARGE_BLIND and changed.stacks[0] <= _FEW_BIG_BLINDS * big:
            _log.warning("%s", _in_chips(changed.stacks[0], big))
        if game.blinds[0] != game.blinds[1] and len(self.blinds) == 2 and self.by_position:
            swapped = replace(self, blinds=tuple(sorted(self.blinds)), by_position=False)
            if (usual := swapped._blinds_for(game))[:2] == self.blinds[::-1] != self.blinds:
                _log.warning(
                    "--blinds goes by position, so with %s the big blind takes the small blind's "
                    "place in the betting. For the usual order, write %s or %s.",
                    _listed(self.blinds), _listed(usual[:2]), _listed(swapped.blinds, "/"),
                )  # fmt: skip
        if game.is_limit and game.raise_sizes[0] == game.big_blind != big:
            _log.warning(
                "--blinds leaves the bets of %s at %s. Other bets need a game file.",
                game.name, _listed(game.raise_sizes),
            )  # fmt: skip
        return changed

    def _blinds_for(self, game: Game) -> tuple[int, ...]:
        seats = game.num_players
        if len(self.blinds) > seats:
            raise AcpcError(f"--blinds has {len(self.blinds)} numbers, for {seats} positions.")
        if self.by_position:
            return self.blinds + (0,) * (seats - len(self.blinds)) if self.blinds else game.blinds
        *others, small, big = sorted(range(seats), key=game.blinds.__getitem__)
        if game.blinds[small] == game.blinds[big] or any(game.blinds[p] for p in others):
            raise AcpcError(
                f"{game.name} has no small and big blind. Give --blinds a number for each "
                f"position, such as {_listed(game.blinds)}."
            )
        posted = {small: min(self.blinds), big: max(self.blinds)}
        return tuple(posted.get(position, 0) for position in range(seats))

    def _stacks_for(self, game: Game, blinds: tuple[int, ...]) -> tuple[int, ...]:
        if self.stack is None:
            if any(blind > stack for blind, stack in zip(blinds, game.stacks, strict=True)):
                raise AcpcError(f"--blinds exceeds the stacks of {game.name}. Pass --stack too.")
            return game.stacks
        big = max(*blinds, 1)
        chips = round(self.stack * big) if isinstance(self.stack, Fraction) else self.stack
        if chips > UNLIMITED:
            raise AcpcError(f"--stack is at most {UNLIMITED:,} chips, not {chips:,}.")
        if chips < big or chips == min(blinds):
            unit = f" {_in_chips(chips, big)}" if isinstance(self.stack, int) and big > 1 else ""
            raise AcpcError(f"--stack must leave chips after the blinds {_listed(blinds)}.{unit}")
        return (chips,) * game.num_players


def split_changes(word: str) -> tuple[str, GameChanges]:
    """The two parts of such as "hunl:blinds=2,1:stack=200", which `suffix` writes."""
    match = _SUFFIX.search(word)
    assert match
    changes = GameChanges.read(match[2], match[1], bool(match[3]))
    return word[: match.start()], replace(changes, free_folds=bool(match[4]))


def _read_stack(stack: Stack | None) -> int | Fraction | None:
    if stack is None:
        return None
    size: int | Fraction | None
    if not isinstance(stack, str):
        size = as_whole(stack, "The stack")
    elif match := _IN_BIG_BLINDS.fullmatch(stack.strip()):
        size = Fraction(match[1])
    elif (size := parse_whole(stack.strip())) is None:
        raise UsageError(
            f"--stack takes chips, such as 10000, or big blinds, such as 100bb, not {quote(stack)}."
            + " Stacks that differ need a game file." * bool(_BY_POSITION.fullmatch(stack.strip()))
        )
    elif re.fullmatch("[0-9]{3},[1-9][0-9]{2}", stack.strip()):
        _log.warning(
            "--stack %s is read as %d chips for every player. Stacks that differ need a game file.",
            stack.strip(), size,
        )  # fmt: skip
    if size <= 0:
        raise UsageError(f"--stack must be at least 1, not {size}.")
    return size


def _read_blinds(blinds: Blinds | None) -> tuple[int, ...]:
    if blinds is None:
        return ()
    if isinstance(blinds, str):
        if _BY_POSITION.fullmatch(blinds.strip()) or _SMALL_AND_BIG.fullmatch(blinds.strip()):
            return tuple(map(int, re.findall("[0-9]+", blinds)))
    elif isinstance(blinds, Iterable):
        return tuple(as_whole(blind, "A blind") for blind in blinds)
    raise UsageError(
        "--blinds takes whole chips by position, such as 100,50, or the small and the big blind, "
        f"such as 50/100, not {quote(str(blinds))}."
    )


def _in_chips(stack: int, big_blind: int) -> str:
    return (
        f"--stack counts chips, and the big blind is {big_blind:,} of them. "
        f"For {stack} big blinds, write {stack}bb."
    )


def _listed(numbers: Iterable[int], separator: str = ",") -> str:
    return separator.join(map(str, numbers))
