"""Scripts that time other programs, run by the Python that has them installed."""
