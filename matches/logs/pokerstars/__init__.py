"""Writing PokerStars hand histories, which trackers and replayers read."""
