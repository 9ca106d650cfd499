"""What a run is asked to be: its options, its bots and its blocks."""
