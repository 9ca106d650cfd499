"""Logs as PokerStars hand histories."""

from datetime import UTC, datetime, tzinfo
from functools import cache
from typing import IO
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from numpy.typing import NDArray

from matches.logs import _scan
from matches.logs._export import noted_times
from matches.logs._replay import BatchReplay
from matches.logs.batches import Batch, Problems
from matches.logs.file_order import in_file_order
from matches.logs.log_set import LogSet
from matches.logs.pokerstars._histories import HistoryWriter
from matches.logs.pokerstars.names import safe_name, seating
from matches.logs.pokerstars.tables import table_of

# A hand without a time is dated as many seconds after this as its number says.
_START = int(datetime(2026, 1, 1, tzinfo=UTC).timestamp())
_LONGEST_MATCH = 10**9
_HOUR = 3600
_UNWRITABLE = (
    "it has a raise to no more than the bet that it faces, or a fold to an all-in that is covered"
)


def write_pokerstars(log_set: LogSet, file: IO[bytes], *, hero: str | None = None) -> None:
    """Write each hand that the format can state, and warn of the others.

    Args:
        log_set: The logs. Any game but Texas hold'em is an error.
        file: Where to write the text, in UTF-8.
        hero: The player whose cards are "Dealt to" it. The others' cards then appear only at a
            showdown. By default, all the cards that the log has are dealt openly.
    """
    zone, zone_name = _time_zone()
    writer, left_out, written = HistoryWriter(zone_name), Problems(), cache(safe_name)
    seatings: dict[int, tuple[list[bytes], int, int]] = {}

    def histories(batch: Batch, replay: BatchReplay) -> list[bytes]:
        for order in set(batch.table[:, _scan.NAME_ORDER].tolist()) - seatings.keys():
            names = [log_set.names[n] for n in batch.name_orders[order, : batch.width].tolist()]
            dealt = sum(1 << p for p, name in enumerate(names) if hero in (None, name))
            seatings[order] = *seating(list(map(written, names))), dealt
        texts = writer.write(replay, table_of(batch.section), seatings, _clock_times(batch, zone))
        for row in (row for row, text in enumerate(texts) if not text):
            left_out.add(
                f"{batch.place(row)}: {replay.explain(row) or _UNWRITABLE}" if left_out.room else ""
            )
        return texts

    for run in in_file_order((b, histories(b, replay)) for b, replay in log_set.replays()):
        file.writelines(run)
    log_set.warn_of_left_out(left_out)


def _time_zone() -> tuple[tzinfo, bytes]:
    """PokerStars states Eastern Time, which takes the system's table of time zones."""
    try:
        return ZoneInfo("America/New_York"), b"ET"
    except ZoneInfoNotFoundError:
        return UTC, b"UTC"


def _clock_times(batch: Batch, zone: tzinfo) -> NDArray[np.int64]:
    """What the zone's clocks showed at each hand, in seconds since they showed 1970."""
    times = noted_times(batch) if batch.times is None else batch.times.astype(np.int64)
    hours, which = np.unique(times // _HOUR, return_inverse=True)
    offsets = [datetime.fromtimestamp(_HOUR * hour, zone).utcoffset() for hour in hours.tolist()]
    real = times + np.array(offsets, "timedelta64[s]").astype(np.int64)[which]
    return np.where(times > 0, real, _START + batch.table[:, _scan.NUMBER] % _LONGEST_MATCH)
