"""Playing what is left of one block against a Slumbot server, in a process of its own."""

import contextlib
import os
import socket
from collections.abc import Mapping
from dataclasses import replace

from acpc import AcpcError, load_game
from acpc._lines import format_value
from acpc.game_files import built_in_name, format_game
from acpc.support.files import write_atomically
from acpc.support.workers import Advance
from bots.sources import SlumbotSource
from dealer.hosting import SeatedBot, host_table
from dealer.settings import SeatError, TableSettings
from matches.folders import fingerprints
from matches.folders.file_names import file_stems
from matches.folders.manifest import GAME_FILE
from matches.folders.run_folder import JOURNAL, LOG, RunFolder
from matches.folders.slumbot_journal import Journal, Settlement
from matches.planning.plan import Block
from matches.running.blocks import finish_block, report_fault
from matches.running.seating import allows_in_process, as_player, as_program
from matches.running.slumbot.session import PASSWORD, USERNAME, Session
from matches.running.slumbot.table import SlumbotTable


def play_slumbot_block(
    run: RunFolder,
    block: Block,
    in_process: bool,
    advance: Advance,
    open_seats: Mapping[str, socket.socket],
) -> None:
    """As `play_block`, but it keeps the hands of earlier attempts."""
    plan, folder = run.plan, run.block_path(block).absolute()
    assert plan.server_seat is not None
    seat = 1 - plan.server_seat
    bot, server = plan.bots[seat], plan.bots[plan.server_seat]
    assert isinstance(server.source, SlumbotSource)
    fingerprints.check(run.origin.fingerprints, plan.bots, thorough=False)
    folder.mkdir(exist_ok=True)
    game, names = load_game("hunl"), (bot.name, server.name)  # The bot never sees a free fold.
    settings = TableSettings(
        folder.name, game, built_in_name(plan.game) or "", block.hands, 0, names, plan.clocks
    )
    output, seed = folder / file_stems(plan.names)[seat], plan.bot_seed(block, seat)
    unfinished = folder / f"{LOG}.part"

    def seat_bot(files: contextlib.ExitStack) -> SeatedBot:
        if bot.name in open_seats:
            return open_seats[bot.name]
        if in_process and allows_in_process(bot):
            return as_player(bot, game, seed, folder, files)
        write_atomically(folder / GAME_FILE, format_game(game).encode())
        program = as_program(bot, folder / GAME_FILE, seed, output)
        return replace(program, environment={**program.environment, USERNAME: "", PASSWORD: ""})

    with contextlib.ExitStack() as files:
        journal = files.enter_context(contextlib.closing(Journal(folder / JOURNAL)))
        is_first_contact = not (block.number or journal.hands)
        session = Session(server.source.url, is_first_contact)
        files.callback(session.close)
        log = files.enter_context(unfinished.open("w", encoding="utf-8", buffering=1))
        log.write(settings.header(has_seed=False) + "".join(map(_as_logged, journal.settlements)))
        advance(journal.settled_hands)

        def on_settled(settlement: Settlement) -> None:
            log.write(_as_logged(settlement))
            advance(len(settlement.lines))

        table = SlumbotTable(settings, session, journal, on_settled, plan.aivat)
        try:
            conduct = host_table(table, settings, [seat_bot(files)])
        except AcpcError as error:
            advance(-journal.settled_hands)
            if not isinstance(error, SeatError):
                raise
            error.seat = seat
            raise report_fault(error, bot, output, run.block_path(block)) from None
        chips = sum(map(_logged_chips, journal.settlements))
        log.write(settings.score([chips, -chips]))
        os.fsync(log.fileno())
    finish_block(plan, unfinished, dict(zip(names, conduct, strict=True)))


def _as_logged(settlement: Settlement) -> str:
    lines = settlement.lines
    if lost := settlement.interruption:
        source = "by the server's totals" if lost.is_confirmed else "at worst"
        comment = (
            f"# Interrupted: the next {len(lost.lines)}, logged as folds, and {lost.unseen} unseen."
            f" Together they won {format_value(lost.chips)} {source}."
        )
        lines = [comment, *lines]
    return "".join(f"{line}\n" for line in lines)


def _logged_chips(settlement: Settlement) -> float:
    lost, finished = settlement.interruption, settlement.finished
    return (lost.logged_chips if lost else 0) + (finished.chips if finished else 0)
