from abstractions._tree import Tree
from bots.cfr._shapes import Shapes

class Ending:
    def __init__(self, tree: Tree, shapes: Shapes, can_learn: bool) -> None: ...
