"""Value networks in play."""
