from acpc.game import Game

class Rulebook:
    def __init__(self, game: Game) -> None: ...
