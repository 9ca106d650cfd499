import faulthandler
import sys

import pytest

from tests.fuzz.mutation import SCALE


@pytest.fixture(autouse=True)
def patience():
    """A hang, also inside a kernel, ends the process with a traceback."""
    faulthandler.dump_traceback_later(120 + 30 * SCALE, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()
