"""Putting off an interrupt until a step of training has ended, and can be saved."""

import contextlib
import os
import signal
import threading
from collections.abc import Iterator

from acpc.support.interrupts import interrupting_signals


@contextlib.contextmanager
def held_interrupts(step: str) -> Iterator[list[int]]:
    """Signals that would raise KeyboardInterrupt are listed instead. A second one kills."""
    caught: list[int] = []
    notice = f"Saving once this {step} ends. A second interrupt stops at once.\n"
    held = interrupting_signals() if threading.current_thread() is threading.main_thread() else []

    def note(number: int, _: object) -> None:
        caught.append(number)
        with contextlib.suppress(OSError):  # The terminal may be gone.
            os.write(2, notice.encode())
        signal.signal(number, signal.SIG_DFL)

    for number in held:
        signal.signal(number, note)
    try:
        yield caught
    finally:
        for number in held:
            signal.signal(number, signal.default_int_handler)
