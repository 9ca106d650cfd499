"""One public spot of an LBR run: the bot's range and play there, and the response's."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from acpc import AcpcError, Action, Game, State, Strategy
from acpc.state_parsing import public_state
from acpc.support.workers import Advance
from bots.charts.chart import Chart, UnreachedError, make_chart
from bots.lbr.learning import LearnedValues
from bots.lbr.range_response import RangeResponse
from bots.lbr.range_settings import RangeSettings
from bots.loading.players import make_opponent
from bots.range_evaluation.evaluation import RangeEvaluation
from bots.sources import ObjectSource
from evaluator import format_cards
from matches.folders import fingerprints
from matches.folders.board_folder import BoardFolder
from matches.folders.manifest import Manifest, read_manifest
from matches.folders.run_folder import runs_in
from matches.planning.entrants import Bot
from matches.planning.user_code import in_worker
from matches.scoring.board_totals import BoardTotals
from matches.scoring.spots import SpotLeak, ranked_spots
from matches.scoring.suites import suite_result
from matches.statistics.board_intervals import best_of

_RANKING_BOARDS = 50  # For a run of hands, which holds no ranking.


@dataclass(frozen=True)
class SpotView:
    """A bot's range and play at one public spot, beside those of the response to it.

    Attributes:
        game: The name of the game.
        betting: The betting before the decision.
        board: The board cards that are face up.
        actor: Who is to act: "bot" or "response".
        leak: What the bot loses at this betting, if the spot was chosen by its rank.
        bot: The bot's chart, with the keys of `acpc strategy show`, or None if it never gets there.
        response: The response's chart, likewise. The player who is not to act is shown at its
            latest decision, or at its next if it has had none.
    """

    game: str
    betting: str
    board: str
    actor: str
    leak: SpotLeak | None
    bot: Chart | None
    response: Chart | None


@dataclass(frozen=True)
class LbrRun:
    """What it takes to build a run's response again. `spots` is None for a run of hands."""

    game: Game
    bot: Bot  # Its source is its strategy.
    settings: RangeSettings
    seed: int
    samples: int | None = None
    values: LearnedValues | None = None
    spots: Sequence[SpotLeak] | None = None


def open_lbr_run(path: Path) -> LbrRun:
    """For a suite, its best setting."""
    manifest = read_manifest(path)
    if manifest.boards and manifest.boards.settings:
        run = _from_boards(BoardFolder(path, manifest))
    elif (manifest.match or manifest.suite) and manifest.plan.bots[0].lbr:
        run = _from_hands(path, manifest)
    else:
        raise AcpcError(
            f"{path} is no run of `acpc lbr`, so it has no response to draw. "
            "`acpc strategy show` draws any one strategy."
        )
    if isinstance(run.bot.source, ObjectSource):
        raise AcpcError(
            f"{run.bot.name} existed only in the Python process that began {path}. To draw its "
            "spots, save it in a file, and run LBR against 'file.py:Class'."
        )
    fingerprints.check(manifest.origin.fingerprints, manifest.plan.bots, thorough=False)
    return run


def view_spot(run: LbrRun, where: State | int, is_bots_turn: bool = True) -> SpotView:
    """`where` is a public state, or the rank of a spot."""

    def view(advance: Advance) -> SpotView:
        game = run.game
        bot = make_opponent(run.bot.source, game, run.samples, run.seed)
        response = RangeResponse(game, bot, run.settings, run.values)
        if isinstance(where, State):
            leak, state = None, where
        else:
            spots = _ranking(run, response, bot, advance) if run.spots is None else run.spots
            if where > len(spots):
                raise AcpcError(
                    f"--rank: {run.bot.name} loses in {len(spots):,} spots, so there is no spot "
                    f"{where:,}. --betting draws any other."
                )
            leak = spots[where - 1]
            state = public_state(game, leak.example_betting, leak.example_board)
        players = [(run.bot.name, bot), ("LBR", response)][:: 1 if is_bots_turn else -1]
        own = _chart(*players[0], state)
        charts = [own, _chart(*players[1], _others_decision(state, own))]
        if not any(charts):
            raise AcpcError(f"Neither player plays the betting {state.betting!r}, with any hand.")
        actor = "bot" if is_bots_turn else "response"
        return SpotView(
            game.name, state.betting, format_cards(state.board), actor, leak,
            *charts[:: 1 if is_bots_turn else -1],
        )  # fmt: skip

    return in_worker(run.bot, run.bot.source, view)


def _from_boards(folder: BoardFolder) -> LbrRun:
    if not folder.is_finished():
        raise AcpcError(f"{folder.path} is unfinished. `acpc resume` goes on with it.")
    plan, totals = folder.plan, BoardTotals(folder)
    best = best_of(totals.tallies)
    values, spots = folder.read_values(best), totals.spots(best)
    return LbrRun(plan.game, plan.bots[0], plan.settings[best], plan.seed, None, values, spots)


def _from_hands(path: Path, manifest: Manifest) -> LbrRun:
    runs = runs_in(path, manifest)
    if manifest.suite and any(run.finished_hands() < run.hands() for run in runs):
        raise AcpcError(f"{path} is unfinished. `acpc resume` goes on with it.")
    plan = runs[suite_result(path, manifest).best_index if manifest.suite else 0].plan
    lbr, own = plan.bots[0], plan.bots[0].lbr
    assert own
    settings = RangeSettings.make(plan.game, own.bets, own.rounds, own.lookahead, own.early)
    return LbrRun(plan.game, replace(lbr, name=plan.names[1]), settings, plan.seed, own.samples)


def _ranking(run: LbrRun, response: Strategy, bot: Strategy, advance: Advance) -> list[SpotLeak]:
    evaluation = RangeEvaluation(run.game, response, bot)
    if evaluation.survey(_RANKING_BOARDS).exact_boards is not None:
        return ranked_spots([evaluation.enumerate(0, 1, advance).spots], None, run.game)
    scores = evaluation.sample(run.seed, range(_RANKING_BOARDS), advance)
    return ranked_spots([scores.spots], _RANKING_BOARDS, run.game)


def _others_decision(state: State, actors: Chart | None) -> State | None:
    """The other player's latest decision, or else its answer to the actor's commonest action."""
    earlier = [before for before, _ in state.history() if before.actor != state.actor]
    if earlier or not actors:
        return earlier[-1] if earlier else None
    for _, text in sorted(zip(actors.overall, actors.actions, strict=True), reverse=True):
        size = int(text[1:].partition("-")[0] or 0)
        after = state.apply(state.raise_to(size) if text[0] == "r" else Action(text))
        if not after.finished and after.round == state.round:
            return after
    return None


def _chart(name: str, strategy: Strategy, state: State | None) -> Chart | None:
    try:
        return make_chart(name, strategy, state) if state else None
    except UnreachedError:
        return None
