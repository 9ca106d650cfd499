"""A bot that learns its opponent's patterns during a match."""
