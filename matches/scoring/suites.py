"""Several settings of LBR on the same deals, and the bound that the best of them allows."""

from dataclasses import dataclass
from pathlib import Path

from acpc import Game
from bots.lbr.options import ON_TREE
from matches.folders.manifest import Manifest
from matches.folders.run_folder import runs_in
from matches.planning.entrants import LbrSettings
from matches.scoring.results import Estimator, LbrResult, Rate, lbr_result
from matches.scoring.statistics import student_factor

_FEW_HANDS = 100  # With these, a lookahead from the first round is quick.
_RISK = 0.025


@dataclass(frozen=True)
class SuiteResult:
    """`mbb`, `ci95`, `estimator` and `raw` are those of the setting that gives the `bound`."""

    bot: str
    game: str
    seed: int
    folder: Path
    hands: int  # Of all settings.
    bound: float | None  # In mbb. It holds with 97.5% confidence, whichever setting was best.
    best_index: int  # In `settings`.
    mbb: float
    ci95: float | None
    estimator: Estimator
    raw: Rate
    settings: list[LbrResult]


def suite_for(game: Game, has_tree: bool, samples: int | None) -> tuple[LbrSettings, ...]:
    """Those of Table 3 in Lisý and Bowling, then ours."""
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


def suite_result(path: Path, manifest: Manifest) -> SuiteResult:
    results = [lbr_result(run) for run in runs_in(path, manifest)]
    deals = results[0].hands // 2
    bounds = [result.mbb for result in results]
    if deals > 1:
        from scipy.special import stdtrit

        # Bonferroni: each setting gets an equal share of the risk.
        widening = stdtrit(deals - 1, 1 - _RISK / len(results)) / student_factor(deals)
        bounds = [result.mbb - float(widening) * (result.ci95 or 0) for result in results]
    number = bounds.index(max(bounds))
    best = results[number]
    return SuiteResult(
        best.bot, best.game, best.seed, path, best.hands * len(results),
        bounds[number] if deals > 1 else None, number, best.mbb, best.ci95,
        best.estimator, best.raw, results,
    )  # fmt: skip
