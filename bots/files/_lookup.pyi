from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abstractions._translation import Translator
from abstractions.cards import CardAbstraction
from acpc import Policy, State

class Lookup:
    met_untrained: bool
    def __init__(
        self, translator: Translator, cards: CardAbstraction, probabilities: Sequence[NDArray[Any]]
    ) -> None: ...
    def for_all_hands(self, state: State) -> Policy: ...
    def for_own_hand(self, state: State) -> Policy: ...
    def untrained(self, state: State) -> NDArray[np.bool_]: ...
