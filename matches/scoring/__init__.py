"""From finished blocks to results, with their intervals."""
