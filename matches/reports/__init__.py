"""Results and hands in words and tables."""
