from abstractions._tree import Tree

class Shapes:
    groups: int
    most_sequences: int
    def __init__(self, tree: Tree) -> None: ...
