"""A plain reader of PokerStars hand histories, which checks every amount against the others."""

import re
from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal

NAME, MONEY, CARDS = r"([^\s:()\[\]$]+)", r"\$(\d+(?:\.\d\d)?)", r"\[((?:\w\w ?)+)\]"
ALL_IN = "( and is all-in)?"


@dataclass
class History:
    number: int = 0
    button: int = 0
    stacks: dict = field(default_factory=dict)  # In the order of the seats.
    spent: Counter = field(default_factory=Counter)
    bets: Counter = field(default_factory=Counter)  # In this round.
    collected: Counter = field(default_factory=Counter)
    pots: Counter = field(default_factory=Counter)
    dealt: dict = field(default_factory=dict)
    shown: dict = field(default_factory=dict)
    folded: dict = field(default_factory=dict)
    board: list = field(default_factory=list)
    summed_up: list = field(default_factory=list)

    @property
    def gains(self):
        return {name: float(self.collected[name] - self.spent[name]) for name in self.stacks}

    @property
    def positions(self):
        """The names from the button's left on."""
        return [*self.stacks][self.button :] + [*self.stacks][: self.button]

    def title(self, number):
        self.number = int(number)

    def table(self, _seats, button):
        self.button = int(button)

    def seat(self, seat, name, stack):
        assert (int(seat), name in self.stacks) == (len(self.stacks) + 1, False)
        self.stacks[name] = Decimal(stack)

    def pay(self, name, amount, all_in):
        self.spent[name] += Decimal(amount)
        self.bets[name] += Decimal(amount)
        assert Decimal(amount) > 0
        assert name not in self.folded
        assert self.spent[name] <= self.stacks[name]
        assert bool(all_in) == (self.spent[name] == self.stacks[name])

    def deal(self, name, cards):
        self.dealt[name] = cards.replace(" ", "")

    def fold(self, name):
        places = {0: "before Flop", 3: "on the Flop", 4: "on the Turn", 5: "on the River"}
        self.folded[name] = places[len(self.board)] + " (didn't bet)" * (not self.spent[name])

    def check(self, name):
        assert self.bets[name] == self._standing()

    def call(self, name, amount, all_in):
        behind = self.stacks[name] - self.spent[name]
        assert Decimal(amount) == min(self._standing() - self.bets[name], behind)
        self.pay(name, amount, all_in)

    def bet(self, name, amount, all_in):
        assert not self._standing()
        self.pay(name, amount, all_in)

    def raise_(self, name, increase, total, all_in):
        assert 0 < self._standing() == Decimal(total) - Decimal(increase)
        self.pay(name, Decimal(total) - self.bets[name], all_in)

    def give_back(self, amount, name):
        others = max(bet for other, bet in [*self.bets.items(), (None, 0)] if other != name)
        assert 0 < Decimal(amount) == self.bets[name] - others
        self.bets[name] -= Decimal(amount)
        self.spent[name] -= Decimal(amount)

    def turn_up(self, round_, earlier, cards):
        self._end_round()
        assert (earlier or "").split() == self.board
        self.board += cards.split()
        assert len(self.board) == {"FLOP": 3, "TURN": 4, "RIVER": 5}[round_]

    def show(self, name, cards, description):
        assert (len(self.board), name in self.folded) == (5, False)
        self.shown[name] = cards, description

    def collect(self, name, amount, pot):
        assert name not in self.folded
        self.collected[name] += Decimal(amount)
        self.pots[pot] += Decimal(amount)

    def total(self, total, parts, rake):
        self._end_round()
        assert Decimal(total) == self.spent.total() == self.collected.total() + Decimal(rake)
        named = re.findall(rf" (\w+ pot\S*) {MONEY}\.", parts) or [("pot", self.pots.total())]
        assert {pot.lower(): Decimal(size) for pot, size in named} == self.pots
        if len(named) > 1:
            least = min(spent for name, spent in self.spent.items() if name not in self.folded)
            main = sum(min(spent, least) for spent in self.spent.values())
            assert main - Decimal(rake) <= self.pots["main pot"] <= main

    def whole_board(self, cards):
        assert cards.split() == self.board

    def outcome(self, seat, name, button, words):
        self.summed_up.append(name)
        assert (int(seat), bool(button)) == (len(self.summed_up), int(seat) == self.button)
        won = self.collected[name]
        if name in self.shown:
            cards, description = self.shown[name]
            result = f"won (${won})" if won else "lost"
            assert words == f"showed [{cards}] and {result} with {description}"
        elif name in self.folded:
            assert words == f"folded {self.folded[name]}"
        else:
            assert words == (f"collected (${won})" if won else "mucked")

    def _standing(self):
        return max(self.bets.values(), default=0)

    def _end_round(self):
        assert not self.bets or [*self.bets.values()].count(self._standing()) > 1 or (
            not self._standing()
        ), "an uncalled bet stays in the pot"  # fmt: skip
        self.bets.clear()


LINES = {
    r"PokerStars Hand #(\d+): Hold'em (?:No )?Limit \(\$\d+/\$\d+ USD\) - "
    r"\d{4}/\d\d/\d\d \d\d?:\d\d:\d\d ET": History.title,
    r"Table '[^\s']+' (\d+)-max Seat #(\d+) is the button": History.table,
    rf"Seat (\d+): {NAME} \({MONEY} in chips\)": History.seat,
    rf"{NAME}: posts (?:small blind|big blind|straddle) {MONEY}{ALL_IN}": History.pay,
    rf"Dealt to {NAME} {CARDS}": History.deal,
    rf"{NAME}: folds": History.fold,
    rf"{NAME}: checks": History.check,
    rf"{NAME}: calls {MONEY}{ALL_IN}": History.call,
    rf"{NAME}: bets {MONEY}{ALL_IN}": History.bet,
    rf"{NAME}: raises {MONEY} to {MONEY}{ALL_IN}": History.raise_,
    rf"Uncalled bet \({MONEY}\) returned to {NAME}": History.give_back,
    rf"\*\*\* (FLOP|TURN|RIVER) \*\*\* (?:{CARDS} )?{CARDS}": History.turn_up,
    rf"{NAME}: shows {CARDS} \((.+)\)": History.show,
    rf"{NAME} collected {MONEY} from (pot|main pot|side pot(?:-\d)?)": History.collect,
    rf"Total pot {MONEY}(.*) \| Rake {MONEY}": History.total,
    rf"Board {CARDS}": History.whole_board,
    rf"Seat (\d+): {NAME}( \(button\))?(?: \((?:small|big) blind\))? (.+)": History.outcome,
    r"\*\*\* (?:HOLE CARDS|SHOW DOWN|SUMMARY) \*\*\*": lambda _: None,
    r"\S+: (?:mucks|doesn't show) hand": lambda _: None,
}
PATTERNS = {re.compile(pattern): take for pattern, take in LINES.items()}


def read_history(text):
    history = History()
    for line in text.splitlines():
        found = next(filter(None, (pattern.fullmatch(line) for pattern in PATTERNS)), None)
        assert found, line
        PATTERNS[found.re](history, *found.groups())
    assert history.summed_up == [*history.stacks]
    return history


def split_histories(text):
    *hands, rest = text.split("\n\n\n\n")
    assert not rest
    return hands
