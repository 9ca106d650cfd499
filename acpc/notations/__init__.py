"""How other platforms write a hand. Each is a notation over the one rules engine.

- `slumbot`: the action strings of Slumbot's HTTP routes.
- `openholdem`: the JSON messages of OpenHoldem's socket.
- `free_folds`: a hand with a fold that the competition forbids, as its clients can read it.
"""
