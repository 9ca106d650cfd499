"""Local best response, after Lisý and Bowling."""
