"""What bots speak: Slumbot's routes, OpenHoldem's socket, and the competition's protocol."""
