"""The commands about single bots."""
