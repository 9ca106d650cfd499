"""The honesty check over the sums in run folders. A failure counts for the whole run or suite."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from acpc import AcpcError
from matches.folders.manifest import has_manifest, read_json, read_manifest
from matches.folders.run_folder import (
    HONESTY_SUMS,
    IMAGINARY,
    LOG,
    RunFolder,
    read_hand_values,
    runs_in,
)
from matches.planning.plan import Block
from matches.statistics.honesty import HonestyCheck, HonestyRecord

_log = logging.getLogger(__name__)


class RunHonestyChecks:
    """The honesty check of each bot, over one match or over the settings of one suite."""

    def __init__(self) -> None:
        self._checks: dict[str, HonestyCheck] = defaultdict(HonestyCheck)
        self._ruled_out: Counter[str] = Counter()
        self._knower = "LBR"

    def add(self, run: RunFolder, block: Block, label: str) -> None:
        """Add a finished block. `label` is how a finding names the block."""
        folder, first = run.block_path(block), run.plan.bots[0]
        if any(bot.strategy for bot in run.plan.bots):
            for name, record in read_json(folder / HONESTY_SUMS, dict[str, HonestyRecord]).items():
                # Each setting of a suite gives the bot the same seed in the same block.
                self._checks[name].add(record, label, draws=block.number)
        if first.writes_values and not (first.lbr and first.lbr.samples):
            values = read_hand_values(folder / IMAGINARY, block.hands)
            self._knower = "LBR" if first.lbr else "the response"
            self._ruled_out[run.plan.names[1]] += int(np.isnan(values).sum())

    def findings(self) -> dict[str, str]:
        """For each bot that does not play its strategy, what shows it."""
        by_lbr = {
            name: f"in {hands:,} hands it did what {self._knower}'s copy of it rules out"
            for name, hands in self._ruled_out.items()
            if hands
        }
        by_sums = {name: check.finding() for name, check in self._checks.items()}
        return by_lbr | {name: finding for name, finding in by_sums.items() if finding}


def findings_in(runs: Sequence[RunFolder]) -> dict[str, str]:
    """What shows each bot's dishonesty, in one match or in all the settings of a suite."""
    checks = RunHonestyChecks()
    for number, run in enumerate(runs, 1):
        setting = f" of setting {number}" * (len(runs) > 1)
        for group in run.finished_groups():
            for block in group:
                checks.add(run, block, run.block_path(block).name + setting)
    return checks.findings()


def with_its_suite(run: RunFolder) -> list[RunFolder]:
    """All the settings of the suite that a run is one of, or else that run alone."""
    folder = run.path.resolve()
    if has_manifest(folder.parent) and (manifest := read_manifest(folder.parent)).suite:
        settings = runs_in(folder.parent, manifest)
        if any(setting.path == folder for setting in settings):
            return settings
    return [run]


def stored_findings(logs: Iterable[str], strategies: Mapping[str, object]) -> dict[str, str]:
    """The findings of the runs that any of these logs are blocks of, by the bot's name.

    A finding is about one strategy, so it is left out if `strategies` gives that bot another.
    """
    blocks = (Path(log).resolve().parent for log in logs if Path(log).name == LOG)
    checked = (
        b.parent for b in blocks if (b / HONESTY_SUMS).is_file() or (b / IMAGINARY).is_file()
    )
    findings: dict[str, str] = {}
    seen: set[Path] = set()
    for folder in dict.fromkeys(checked):
        if folder in seen or not has_manifest(folder):
            continue
        try:
            runs = with_its_suite(runs_in(folder, read_manifest(folder))[0])
            found = findings_in(runs)
        except AcpcError as error:
            _log.warning("The honesty check of %s is left out: %s", folder, error)
            continue
        seen |= {run.path for run in runs}
        for bot in runs[0].plan.bots:
            known = str(bot.strategy).removeprefix("query:")
            if (
                bot.name in found
                and str(strategies.get(bot.name, known)).removeprefix("query:") == known
            ):
                findings.setdefault(bot.name, found[bot.name])
    return findings
