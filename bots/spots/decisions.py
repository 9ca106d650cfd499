"""Which decisions of a solved spot are drawn."""

import re

from abstractions._tree import Tree
from acpc import AcpcError, State
from acpc.support.errors import quote
from bots.charts.chart import Chart

_ACTION = re.compile(r"[fc]|r\d{0,10}")


def decision_after(line: str, start: State, tree: Tree) -> State:
    """From the betting after `start`, with each new round's cards after a slash: "cc/2s r300"."""
    state, node, game = start, 0, start.game
    rest = re.sub(r"[\s,:]", "", line)

    def refusal(problem: str) -> AcpcError:
        return AcpcError(f"--show {quote(line)}: {problem}.")

    while rest:
        branches = tree.branches(node)[1]
        named = {"r" if game.is_limit and a.kind == "r" else str(a): (a, n) for a, n in branches}
        word = match[0] if (match := _ACTION.match(rest.lower())) else None
        if word not in named:
            done = state.betting[len(start.betting) :]
            where = f"after {done}" if done else "at the start of the spot"
            raise refusal(f"{where}, the actions are {', '.join(named)}")
        before, (action, node) = state, named[word]
        state, rest = state.apply(action), rest[len(word) :]
        if state.finished:
            raise refusal("nobody acts after that")
        if state.round > before.round:
            due = sum(game.board_cards[: state.round + 1]) - len(state.board)
            rest = rest.lstrip("/")
            if not (dealt := _dealt(state, rest[: 2 * due], due)):
                raise refusal(
                    f"round {before.round + 2} needs {due} new card{'s' * (due != 1)} after its "
                    "slash, as in cc/2s"
                )
            state, rest = dealt, rest[2 * due :]
    return state


def _dealt(state: State, text: str, due: int) -> State | None:
    try:
        cards = (*state.board, *state.game.deck.parse(text))
    except ValueError:
        return None
    return state.with_cards(board=cards) if len(set(cards)) == len(state.board) + due else None


def usual_answer(first: Chart, start: State, tree: Tree) -> State | None:
    """The other player's decision after the commonest first action that leaves it one."""
    shares = dict(zip(first.actions, first.overall, strict=True))
    answers = [
        (shares.get(str(action), shares.get(action.kind, 0)), after)
        for action, _ in tree.branches(0)[1]
        if not (after := start.apply(action)).finished and after.round == start.round
    ]
    share, state = max(answers, key=lambda answer: answer[0], default=(0, None))
    return state if share else None
