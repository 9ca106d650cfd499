from evaluator import Deck

class Strengths:
    def __init__(self, deck: Deck) -> None: ...
