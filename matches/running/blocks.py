"""Playing one block, in a process of its own, into its folder."""

import contextlib
import os
import socket
from collections.abc import Iterable, Mapping
from pathlib import Path

from acpc import AcpcError, Game
from acpc.game_files import built_in_name
from acpc.support.errors import BotError
from acpc.support.workers import Advance
from bots.catalog import BUILT_IN, build_equity_tables
from bots.loading.players import loaded_from, prepare_networks
from bots.loading.suggestions import start_hint
from bots.sources import BuiltInSource, CommandSource, OpenSource, innermost
from dealer._log_writer import LogWriter
from dealer._table import Table
from dealer.bot_output import describe_output
from dealer.hosting import SeatedBot, host_table
from dealer.settings import Conduct, SeatError, TableSettings
from evaluator import strengths
from matches.folders import fingerprints
from matches.folders.file_names import file_stems
from matches.folders.manifest import GAME_FILE, write_json
from matches.folders.run_folder import CONDUCT, IMAGINARY, LOG, RunFolder, read_hand_values
from matches.planning.entrants import Bot
from matches.planning.options import flag
from matches.planning.plan import Block, MatchPlan
from matches.running.seating import allows_in_process, as_player, as_program, output_files
from matches.scoring.strategy_replay import replay_block


def play_block(
    run: RunFolder,
    block: Block,
    in_process: bool,
    advance: Advance,
    open_seats: Mapping[str, socket.socket],
    shown: Path | None = None,
) -> None:
    """Leave the block finished, or raise an error that names the bot at fault.

    `open_seats` listen for the bots with open seats. `shown` is the block's folder in messages.
    """
    plan = run.plan
    shown, folder = shown or run.block_path(block), run.block_path(block).absolute()
    fingerprints.check(run.origin.fingerprints, plan.bots, thorough=False)
    folder.mkdir()
    bots = [plan.bots[index] for index in block.seating]
    outputs = [folder / file_stems(plan.names)[index] for index in block.seating]
    names = tuple(bot.name for bot in bots)
    # By its name, a built-in game is still known if the log is copied out of its folder.
    game_file = built_in_name(plan.game) or f"../{GAME_FILE}"
    settings = TableSettings(
        folder.name, plan.game, game_file, block.hands, block.seed, names, plan.clocks,
        own_clocks={  # Each answer of LBR waits for this many of the sampled bot's.
            seat: plan.clocks.times(bot.lbr.samples * len(plan.game.deck.hands))
            for seat, bot in enumerate(bots)
            if bot.lbr and bot.lbr.samples
        },
    )  # fmt: skip
    reported = 0

    def on_hand(hand: int) -> None:
        nonlocal reported
        if hand > reported:
            advance(hand - reported)
            reported = hand

    def seat_bot(seat: int, files: contextlib.ExitStack) -> SeatedBot:
        bot, seed = bots[seat], plan.bot_seed(block, seat)
        if bot.name in open_seats:
            return open_seats[bot.name]
        if in_process and allows_in_process(bot):
            return as_player(bot, plan.game, seed, folder, files)
        return as_program(bot, folder.parent / GAME_FILE, seed, outputs[seat])

    unfinished = folder / f"{LOG}.part"
    with unfinished.open("wb") as log:
        writer = LogWriter(log)
        writer.comment(settings.header())
        table = Table(settings, writer)
        try:
            with contextlib.ExitStack() as files:
                seated = [seat_bot(seat, files) for seat in range(len(bots))]
                conduct = host_table(table, settings, seated, on_hand)
        except SeatError as fault:
            advance(-reported)
            raise report_fault(fault, bots[fault.seat], outputs[fault.seat], shown) from None
        writer.comment(settings.score(table.totals))
        os.fsync(log.fileno())
    if any(bot.writes_values for bot in bots):
        read_hand_values(folder / IMAGINARY, block.hands)  # The last come after the match.
        with (folder / IMAGINARY).open("rb") as values:
            os.fsync(values.fileno())
    finish_block(plan, unfinished, dict(zip(names, conduct, strict=True)))
    on_hand(block.hands)


def finish_block(plan: MatchPlan, log: Path, conduct: Mapping[str, Conduct]) -> None:
    """Write the files that go beside a whole log, and then give that log its final name."""
    if plan.aivat or any(bot.strategy for bot in plan.bots):
        replay_block(plan, log)
    write_json(log.with_name(CONDUCT), conduct)
    log.replace(log.with_name(LOG))


def build_tables(game: Game, bots: Iterable[Bot], with_aivat: bool = False) -> None:
    """A first run builds its equity tables here, where no bot's clock is running."""
    for bot in bots:
        source = innermost(loaded_from(bot.source))
        if isinstance(source, BuiltInSource) and BUILT_IN[source.name].uses_equities:
            build_equity_tables(game)
        prepare_networks(bot.source, game)
        if (bot.lbr or with_aivat) and not game.board_cards[0]:
            strengths((), game.deck)  # Any hand may be all-in before the flop.


def report_fault(fault: SeatError, bot: Bot, output: Path, shown: Path) -> AcpcError:
    """A `BotError`, unless the same bot may well get through the block at another try."""
    lines = [fault.describe(bot.name, shown.name)]
    if fault.clock:
        lines.append(f"If it only needs longer, start a new run with a larger {flag(fault.clock)}.")
    if not isinstance(bot.source, OpenSource):
        lines.append(describe_output(*output_files(output), shown))
    if fault.hand is None and isinstance(bot.source, CommandSource):
        lines.append(start_hint(bot.source))
    is_by_chance = fault.clock or isinstance(bot.source, OpenSource) or "SIGKILL" in fault.cause
    return (AcpcError if is_by_chance else BotError)("\n".join(filter(None, lines)))
