"""Seeded damage to good input. ACPC_FUZZ multiplies the number of cases."""

import contextlib
import os
import random
import re

from acpc import AcpcError
from tests.support.effort import cases

SCALE = int(os.environ.get("ACPC_FUZZ", "1"))

NUMBERS = [
    b"0", b"1", b"2", b"3", b"7", b"11", b"52", b"255", b"256", b"-1", b"65536", b"2147483647",
    b"2147483648", b"4294967296", b"9" * 19, b"9" * 5000, b"1e308", b"1e999", b"nan", b"0.5",
]  # fmt: skip
PIECES = [
    *(bytes([letter]) for letter in b":|/,.-+#*=[]{}\"'()%cfr \t\n\r\0\xff"), b"As", b"2c", b"rr",
    b"//", b"\xef\xbb\xbf", "²٣".encode(), *NUMBERS,
]  # fmt: skip


def mutate(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        start = rng.randint(0, len(data))
        end, how = min(start + rng.choice([0, 1, 1, 2, 8, 60]), len(data)), rng.randrange(6)
        if how < 2 and (numbers := list(re.finditer(rb"\d+", data[:20_000]))):
            (start, end), piece = rng.choice(numbers).span(), rng.choice(NUMBERS)
        elif how == 2:
            piece = data[start:end] * rng.choice([0, 2, 3, 70, 300])
        elif how == 3:
            piece = data[rng.randint(0, len(data)) :][: rng.randint(0, 30)]
        else:
            piece = rng.choice(PIECES) if rng.random() < 0.9 else rng.randbytes(1)
        data = data[:start] + piece + data[len(data) if rng.random() < 0.02 else end :]
    return data


@contextlib.contextmanager
def case(description, allowed=AcpcError):
    try:
        with contextlib.suppress(allowed):
            yield
    except Exception as error:
        error.add_note(f"The case: {description!r:.3000}")
        raise


def fuzz(read, samples, count):
    """Each sample must be read, and each damaged one read or refused. Some must be refused."""
    rng, read_through, count = random.Random(0), 0, cases(count) * SCALE
    for sample in samples:
        read(sample)
    for _ in range(count):
        with case(data := mutate(rng.choice(samples), rng)):
            read(data)
            read_through += 1
    assert read_through < count
