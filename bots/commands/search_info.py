"""What `acpc strategy info` says of a search recipe."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rich.console import RenderableType

from abstractions.bet_sizes import ALL_IN, Multiple, Size
from acpc.support.console import plain, table
from bots.recipes.search import SearchRecipe
from bots.resolving.last_round_model import RankBuckets
from bots.resolving.settings import RoundBetting, RoundSearch


@dataclass(frozen=True)
class SearchRound:
    """The solves that begin in one round.

    Attributes:
        round: The round, counted from 1.
        betting: The bets and raises in that round, in words.
        later_betting: Those in the rounds after it, or None if its solves have none.
        leaves: What values the end of the round, or None in the last round.
        iterations: The iterations of each solve.
    """

    round: int
    betting: str
    later_betting: str | None
    leaves: str | None
    iterations: int


@dataclass(frozen=True)
class SearchInfo:
    """What a search recipe states, with the defaults filled in.

    Attributes:
        file: The recipe's path.
        game: The name of its game.
        blueprint: The blueprint as the recipe writes it, or None.
        rounds: The rounds in which it searches.
        solving: "safe" or "unsafe".
        first_solve: "unsafe" or "blueprint".
        uniform_share: The share of the opponent's estimated range that is spread over all hands.
        estimate_share: The share of the opponent's range in the gadget that keeps to the estimate.
        algorithm: The kind of CFR that it solves by.
        recipe: The recipe's text.
    """

    file: Path
    game: str
    blueprint: str | None
    rounds: list[SearchRound]
    solving: str
    first_solve: str
    uniform_share: float
    estimate_share: float
    algorithm: str
    recipe: str


def search_info(recipe: SearchRecipe) -> SearchInfo:
    document, settings = recipe.document, recipe.settings
    return SearchInfo(
        document.path, recipe.game.name, document.content.get("blueprint"),
        [_round(recipe, n, search) for n, search in enumerate(settings.rounds) if search],
        "safe" if settings.is_safe else "unsafe", settings.first_solve, settings.uniform_share,
        settings.estimate_share, settings.algorithm, document.text,
    )  # fmt: skip


def _round(recipe: SearchRecipe, round_: int, search: RoundSearch) -> SearchRound:
    def describe(betting: RoundBetting) -> str:
        if recipe.game.is_limit:
            return f"up to {min(betting.cap, max(recipe.game.max_raises[round_:]))} bets"
        return f"bets {_sizes(betting.bets)}; raises {_sizes(betting.raises)}; up to {betting.cap}"

    later = leaves = None
    if round_ + 1 < recipe.game.num_rounds:
        later = describe(search.later_betting) if search.leaves.has_later_betting else None
        leaves = recipe.networks[round_].name if round_ in recipe.networks else "end"
        if isinstance(search.leaves, RankBuckets):
            leaves = f"{search.leaves.buckets} buckets"
    return SearchRound(round_ + 1, describe(search.betting), later, leaves, search.iterations)


def _sizes(sizes: tuple[Size, ...]) -> str:
    names: dict[Size, str] = {ALL_IN: "all-in", 1.0: "pot"}
    words = (
        f"{size.times:g}x" if isinstance(size, Multiple) else names.get(size, f"{size:.3g}")
        for size in sizes
    )
    return ", ".join(words) or "none"


def render_search(info: SearchInfo) -> Iterator[RenderableType]:
    yield plain(f"{info.file}, a search recipe for {info.game}", "bold")
    if (first := info.rounds[0].round) > 1:
        yield f"It plays as {info.blueprint} does before round {first}."
    yield ""
    yield table(
        ["Round", "Betting", "Later betting", "Leaves", "Iterations"],
        (
            [str(r.round), r.betting, r.later_betting or "", r.leaves or "", f"{r.iterations:,}"]
            for r in info.rounds
        ),
        labels=4,
    )
    yield ""
    how = "safely" if info.solving == "safe" else "unsafely"
    if how == "safely" and first > 1 and info.first_solve == "unsafe":
        how += " after a hand's first solve"
    yield f"It solves by {info.algorithm}, and {how}."
    yield "To find how exploitable it is, see `acpc lbr` and `acpc exploit`."
