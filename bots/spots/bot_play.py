"""A bot in a spot: its ranges, its own bet sizes and its probabilities, and what it loses.

The bot's probabilities are written into tables over the solve's tree, so the solver's traversal
values them exactly. The tree must therefore hold every raise that the bot makes, on any board.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from abstractions._tree import MAX_SIZES, Tree
from abstractions.abstract_game import AbstractGame, Root
from abstractions.bet_sizes import Size, parse_sizes, sized_raise
from abstractions.betting import decisions, tree_with
from abstractions.strategy_tables import Tables
from acpc import AcpcError, Action, Policy, State, Strategy
from acpc._policy import query
from acpc.game import NO_CAP
from acpc.support.progress import progress_bar
from bots.best_response.exploitability import StrategyEvaluator
from bots.recipes.keys import BettingKeys
from bots.spots.results import Loss

MAX_DECISIONS = 20_000  # In the betting on one board.


def root_of_bot(name: str, bot: Strategy, state: State) -> Root:
    """The hands with which the bot plays the betting so far against itself."""
    deck = state.game.deck
    ranges = np.array([deck.live(state.board)] * 2, float)
    for before, action in state.history():
        policy, reach = query(bot, before), ranges[before.actor]
        after = np.where(reach > 0, reach * policy.likelihood(action), 0)
        if not after.any():
            taken = [a for a in policy.actions if ((reach > 0) & (policy.likelihood(a) > 0)).any()]
            raise AcpcError(
                f"--betting: {name} never plays {action} after {before.betting!r} with a hand that "
                f"this board allows, so it has no range here. It plays {_listed(taken)}."
            )
        ranges[before.actor] = after / after.max()
    root = Root(state, ranges.astype(np.float32), bot.ignores_suit_names)
    if not root.deals:
        raise AcpcError(f"--betting: no two hands with which {name} plays it can meet here.")
    return root


def _listed(actions: list[Action]) -> str:
    return ", ".join(map(str, dict.fromkeys(actions)))


def with_bot(
    name: str, bot: Strategy, game: AbstractGame, menu: BettingKeys, check: Callable[[Tree], None]
) -> tuple[Tree, Tables]:
    """The tree with the menu's raises and the bot's, and the bot's probabilities in it.

    One board shows most bots' sizes. If another board shows more, the tree is built again. `check`
    may refuse each tree before its tables are made.
    """
    own_raises: dict[str, set[int]] = defaultdict(set)  # By the betting before them.
    while True:
        try:
            tree = _tree(bot, game, menu, own_raises)
        except AcpcError as error:
            raise AcpcError(f"The bets of {name} cannot be put in the tree: {error}") from None
        check(tree)
        if tables := _tables(name, bot, replace(game, tree=tree), own_raises):
            return tree, tables


def _tree(
    bot: Strategy, game: AbstractGame, menu: BettingKeys, own_raises: dict[str, set[int]]
) -> Tree:
    bets = _sizes(menu.get("bets", "pot"))
    raises, cap = (
        _sizes(menu.get("raises", menu.get("bets", "pot"))),
        menu.get("max_raises", NO_CAP),
    )
    start, count = game.root.start, 0
    board, *_ = start.boards(game.game.num_rounds - 1)[0]

    def raises_at(state: State) -> list[int]:
        nonlocal count
        if (count := count + 1) > MAX_DECISIONS:
            raise AcpcError(
                f"it would have over {MAX_DECISIONS:,} decisions. Choose a later spot or a larger "
                "pot, or fewer --bets"
            )
        sizes = () if state.raises >= cap else raises if state.raises else bets
        offered = (sized_raise(state, size) for size in sizes)
        totals = {action.size for action in offered if action.kind == "r"}
        if state.raise_range:
            dealt = state.with_cards(board=board[: sum(state.game.board_cards[: state.round + 1])])
            totals |= own_raises[state.betting] | set(_raises_made(query(bot, dealt), dealt))
        return sorted(totals)

    return tree_with(game.root.state, raises_at)


def _sizes(stated: str | list[str]) -> tuple[Size, ...]:
    return parse_sizes(stated if isinstance(stated, str) else ",".join(stated), lambda _: None)


def _raises_made(policy: Policy, state: State) -> Iterator[int]:
    table = policy.probabilities
    is_made = (table[state.game.deck.live(state.board)] if len(table) > 1 else table).any(axis=0)
    for action, made in zip(policy.actions, np.ravel(is_made), strict=True):
        if made and action.kind == "r":
            if action.max_size - action.size >= MAX_SIZES:
                raise AcpcError(f"after {state.betting!r} it has over {MAX_SIZES} raise sizes")
            yield from range(action.size, action.max_size + 1)


def _tables(
    name: str, bot: Strategy, game: AbstractGame, own_raises: dict[str, set[int]]
) -> Tables | None:
    """None if the bot makes raises that the tree lacks, which are then added to `own_raises`."""
    start, deck = game.root.start, game.game.deck
    tables = [np.zeros(shape, np.float32) for shape in game.shapes]
    by_round = defaultdict(list)
    for decision in decisions(game.tree, game.root.state):
        by_round[decision[0].round].append(decision)
    boards = {round_: start.boards(round_) for round_ in by_round}
    is_whole, total = True, sum(len(boards[n]) * len(by_round[n]) for n in by_round)
    with progress_bar(f"Asking {name}, decisions", total) as advance:
        for round_, own in by_round.items():
            for number in range(len(boards[round_])):
                board = boards[round_][number][0]
                live = deck.live(list(board))
                rows = game.cards.rows(board, round_)[live]
                for state, slot, actions in own:
                    dealt = state.with_cards(board=board)
                    policy = query(bot, dealt)
                    chances = np.array([policy.likelihood(action) for action in actions])
                    chances = chances[:, live] if chances.shape[1] > 1 else chances
                    tables[round_][slot : slot + len(actions), rows] = chances
                    if not set(policy.actions) <= set(actions):
                        lacking = set(_raises_made(policy, dealt)) - {a.size for a in actions}
                        own_raises[state.betting] |= lacking
                        is_whole &= not lacking
                    advance(1)
    return tables if is_whole else None


def losses(
    game: AbstractGame, solution: Tables, bot: Tables, value: float, jobs: int
) -> list[Loss]:
    """In each position. `value` is what position 0 wins in the solution."""
    evaluator, pot, result = StrategyEvaluator(game, jobs), game.root.state.pot, []
    for position, own_value in enumerate([value, -value]):
        mixed = []
        for round_, tables in enumerate(zip(bot, solution, strict=True)):
            _, counts, actors = game.tree.decisions(round_).T
            mixed.append(np.where(np.repeat(actors == position, counts)[:, None], *tables))
        chips = own_value - evaluator.chips("evaluate", position, mixed)
        most = own_value + evaluator.chips("best-response", 1 - position, bot)
        percents = [100 * own / pot if pot else None for own in (chips, most)]
        result.append(Loss(position, chips, percents[0], most, percents[1]))
    return result
