"""Speed beside peers, and the reproduction of published results. See docs/benchmarks.md."""
