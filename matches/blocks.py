"""Playing one block, in a process of its own, into its folder."""

import contextlib
import os
import traceback
from pathlib import Path

from acpc import AcpcError
from acpc.errors import did_you_mean
from acpc.workers import Advance
from bots.catalog import BUILT_IN
from bots.sources import CommandSource
from dealer._records import Records
from dealer._table import Table
from dealer.hosting import Occupant, host_table
from dealer.programs import last_output
from dealer.settings import SeatError, TableSettings
from matches.occupants import allowed_in_process, as_player, as_program, output_files
from matches.plan import Block, Bot
from matches.run_folder import CONDUCT, GAME_FILE, LOG, RunFolder, file_stems, write_json


def play_block(run: RunFolder, block: Block, in_process: bool, advance: Advance) -> None:
    """Leave the block finished, or raise an error that names the bot at fault."""
    plan = run.plan
    shown, folder = run.block_path(block), run.block_path(block).absolute()
    folder.mkdir(exist_ok=True)
    bots = [plan.bots[index] for index in block.seating]
    stems = [file_stems(plan.names)[index] for index in block.seating]
    inside = allowed_in_process(plan.bots) if in_process else [False] * len(bots)
    names = tuple(bot.name for bot in bots)
    settings = TableSettings(
        folder.name, plan.game, f"../{GAME_FILE}", block.hands, block.seed, names, plan.clocks
    )
    reported = 0

    def on_hand(hand: int) -> None:
        nonlocal reported
        if hand > reported:
            advance(hand - reported)
            reported = hand

    def occupant(seat: int, files: contextlib.ExitStack) -> Occupant:
        seed, output = plan.bot_seed(block, seat), folder / stems[seat]
        if not inside[block.seating[seat]]:
            return as_program(bots[seat], folder.parent / GAME_FILE, seed, output)
        try:
            return as_player(bots[seat], plan.game, seed, output, files)
        except (Exception, SystemExit) as error:
            raise SeatError(seat, None, "could not be loaded") from error

    unfinished = folder / f"{LOG}.part"
    with unfinished.open("wb") as log:
        records = Records(log)
        records.comment(settings.header())
        table = Table(settings, records)
        try:
            with contextlib.ExitStack() as files:
                occupants = [occupant(seat, files) for seat in range(len(bots))]
                host_table(table, settings, occupants, on_hand=on_hand)
        except SeatError as fault:
            raise _report(fault, bots[fault.seat], folder / stems[fault.seat], shown) from None
        records.comment(settings.score(table.totals))
        os.fsync(log.fileno())
    write_json(folder / CONDUCT, dict(zip(names, table.conduct, strict=True)))
    unfinished.replace(folder / LOG)
    on_hand(block.hands)


def _report(fault: SeatError, bot: Bot, output: Path, shown: Path) -> AcpcError:
    stdout, stderr = output_files(output)
    if error := fault.__cause__:  # From a bot in this process: write what its own would have.
        with stderr.open("a", errors="backslashreplace") as file:
            if isinstance(error, AcpcError):
                print(f"error: {error}", file=file)
            else:
                traceback.print_exception(error, file=file)
    lines = [fault.describe(bot.name)]
    text, path = last_output(stderr, stdout)
    if text:
        lines += [f"Its last output: {text}", f"Full output: {shown / path.name}"]
    else:
        lines.append(f"It wrote nothing to {shown / stderr.name}.")
    if fault.hand is None and isinstance(bot.resolve(), CommandSource):
        if bot.source.endswith(".py"):
            lines.append(f"It ran as a script. To seat a class from it: {bot.source}:ClassName")
        elif hint := did_you_mean(bot.source, BUILT_IN):
            lines.append(f"'{bot.source}' ran as a program.{hint}")
    return AcpcError("\n".join(lines))
