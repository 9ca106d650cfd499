"""Several settings of LBR on the same deals, and the bound that the best of them allows."""

from dataclasses import dataclass
from pathlib import Path

from acpc import Game
from acpc.support.notebooks import html_of
from bots.lbr.options import ON_TREE
from bots.lbr.range_settings import RangeSettings
from matches.folders.manifest import Manifest
from matches.folders.run_folder import runs_in
from matches.planning.entrants import LbrSettings
from matches.scoring.bounds import Estimator, best_of, bound_verdict, winnings_in
from matches.scoring.lbr_results import LbrResult, lbr_dishonesty, setting_result
from matches.scoring.results import Rate

_FEW_HANDS = 100  # With these, a lookahead from the first round is quick.


@dataclass(frozen=True)
class SuiteResult:
    """What local best response (LBR) won against a bot in several settings, on the same deals.

    Attributes:
        bot: The bot's name.
        game: The name of the game.
        seed: The seed that fixed the cards.
        folder: The run folder.
        hands: The number of hands played in all settings together.
        bound: The highest of `bounds`, in mbb (thousandths of a big blind) per hand, or None after
            one deal. The bot is exploitable for at least this much with 97.5% confidence, whichever
            setting was best.
        best_index: The place in `settings` of the best setting, which gives `bound`.
        mbb: What LBR won in the best setting, in mbb per hand.
        ci95: The half-width of the 95% interval of `mbb`, in mbb per hand, or None after one deal.
        estimator: The estimator of `mbb`: "raw", "imaginary" or "aivat".
        raw: LBR's win rate in the best setting by raw chips.
        settings: Each setting's result. Its interval and bound are not widened.
        bounds: Each setting's lower bound in mbb per hand, widened to allow for picking the best.
        raw_bound: What `bound` would be by raw chips alone, in mbb per hand.
        dishonesty: What shows, over all settings, that the bot does not play its strategy, or None.
        assumes_strategy: Whether `bound` is right only if the bot plays its strategy.
        verdict: What the suite shows, in words.
    """

    bot: str
    game: str
    seed: int
    folder: Path
    hands: int
    bound: float | None
    best_index: int
    mbb: float
    ci95: float | None
    estimator: Estimator
    raw: Rate
    settings: list[LbrResult]
    bounds: list[float | None]
    raw_bound: float | None
    dishonesty: str | None
    assumes_strategy: bool
    verdict: str

    _repr_html_ = html_of("matches.reports.runs:report")


def suite_for(game: Game, has_tree: bool, samples: int | None) -> tuple[LbrSettings, ...]:
    """The settings of a suite: those of Table 3 in Lisý and Bowling, then some with a lookahead."""
    last = game.num_rounds
    every, late = f"1-{last}", f"{max(last - 1, 1)}-{last}"
    many = "fcpa" if game.is_limit else "56"
    tree = ON_TREE if has_tree and not game.is_limit else "fcpa"
    paper = ("fc", every), ("fc", late), ("fcpa", late), (tree, late), (many, every), (many, late)
    settings = [LbrSettings.make(game, bets, rounds, samples=samples) for bets, rounds in paper]
    first = 1 if len(game.deck.hands) <= _FEW_HANDS and game.is_limit else last
    wide = "fcpa" if game.is_limit else "0.5,1,2,all-in"
    settings += [
        LbrSettings.make(game, "fcpa", late, last, samples=samples),
        LbrSettings.make(
            game, many if game.is_limit else f"{many};{last}={wide}", late, last, samples=samples
        ),
        LbrSettings.make(game, wide, None, last, "mirror", samples),
        LbrSettings.make(game, wide, late, first, "mirror", samples),
    ]
    return tuple(dict.fromkeys(settings))


def board_suite_for(game: Game, has_tree: bool) -> tuple[RangeSettings, ...]:
    """The same settings for a run on boards, and one that learns the rounds before the last."""
    settings = [
        RangeSettings.make(game, own.bets, own.rounds, own.lookahead, own.early)
        for own in suite_for(game, has_tree, None)
    ]
    last = game.num_rounds
    bets = "fcpa" if game.is_limit else f"0.5,1,all-in;{last}=0.25,0.5,1,2,4,all-in"
    return tuple(dict.fromkeys([*settings, RangeSettings.make(game, bets, None, last, "learn")]))


def suite_result(path: Path, manifest: Manifest) -> SuiteResult:
    runs = runs_in(path, manifest)
    dishonesty = lbr_dishonesty(runs)
    winnings = [winnings_in(run, is_honest=not dishonesty) for run in runs]
    results = [setting_result(*pair, dishonesty) for pair in zip(runs, winnings, strict=True)]
    number, bounds = best_of(winnings), [own.bound(len(runs)) for own in winnings]
    raw_bounds = [own.estimate("raw", len(runs)).lower_end for own in winnings]
    best = results[number]
    return SuiteResult(
        best.bot, best.game, best.seed, path, best.hands * len(results), bounds[number], number,
        best.mbb, best.ci95, best.estimator, best.raw, results, bounds,
        max((bound for bound in raw_bounds if bound is not None), default=None), dishonesty,
        best.assumes_strategy, bound_verdict(runs[0], winnings),
    )  # fmt: skip
