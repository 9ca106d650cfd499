"""How many random cases a test tries: a third by default, and all of them in `make test-slow`."""

import math

from hypothesis import settings

ALL_EXAMPLES, USUAL_EXAMPLES = 100, 33  # Of a property test that names no number.


def cases(count):
    """The part of this many that the run tries. conftest.py has set it in Hypothesis's profile."""
    return math.ceil(count * settings().max_examples / ALL_EXAMPLES)


def examples(count):
    """The settings of a property test that has this many examples in all."""
    return settings(max_examples=cases(count))
