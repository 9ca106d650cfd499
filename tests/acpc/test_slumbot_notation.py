"""Slumbot's action strings, against the rules engine and a plain count of each round's chips."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acpc import CALL, FOLD, AcpcError, State
from acpc.notations.slumbot import read_action, read_betting, write_action, write_betting

START = State("hunl")


@st.composite
def hands(draw):
    """A hand at any point, with its string as the protocol's description builds it."""
    state, text, earlier = START, "", 0
    while not state.finished and draw(st.integers(0, 15)):
        least, most = state.raise_range or (0, 0)
        size = draw(st.sampled_from([least, least, most]) | st.integers(least, most))
        action = draw(
            st.sampled_from([CALL, CALL, state.raise_to(size), FOLD][: 3 + state.can_fold])
        )
        plain = {"f": "f", "c": "c" if state.to_call else "k", "r": f"b{action.size - earlier}"}
        assert write_action(state, action) == plain[action.kind]
        assert read_action(state, plain[action.kind]) == action
        before, state = state, state.apply(action)
        text += plain[action.kind] + "/" * (state.round - before.round)
        earlier = max(state.spent) if state.round > before.round else earlier
    return state, text


@settings(max_examples=60)
@given(hands())
def test_a_hand_is_written_and_read_back(hand):
    state, text = hand
    assert write_betting(state) == text
    assert read_betting(START, text) == read_betting(START, text.rstrip("/")) == state


@settings(max_examples=60)
@given(st.lists(st.sampled_from(["k", "c", "f", "/", "b", "b200", "b20000", "0", "r", "\n"])))
def test_any_text_is_refused_or_means_itself(words):
    try:
        state = read_betting(START, text := "".join(words))
    except AcpcError:
        return
    assert write_betting(state).rstrip("/") == text.rstrip("/")


@pytest.mark.parametrize(
    ("text", "betting"),
    [  # Each total for the hand is the round's total plus what the earlier rounds cost.
        ("b300c/kb600c/b19100c/", "r300c/cr900c/r20000c/"),
        ("b200b1250c/kb750b18650b18750", "r200r1250c/cr2000r19900r20000"),
        ("b200b1103c/b940c/b778b6957b13136b17957", "r200r1103c/r2043c/r2821r9000r15179r20000"),
        ("b20000c", "r20000c///"),
    ],
)
def test_known_strings(text, betting):
    assert read_betting(START, text).betting == betting


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("k", "Illegal check"), ("cc", "Illegal call"), ("cf", "Illegal fold"),
        ("b199", "too small"), ("b20001", "too big"), ("b20000b20000", "Illegal bet"),
        ("fk", "The hand is over"), ("ckk", "should be written 'ck/k'"),
        ("f/", "should be written 'f'"), ("b0200", "should be written 'b200'"),
        ("r200", "one action"),
    ],
)  # fmt: skip
def test_wrong_strings(text, cause):
    with pytest.raises(AcpcError, match=cause):
        read_betting(START, text)
