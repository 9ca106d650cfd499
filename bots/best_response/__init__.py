"""The exact best response, after Johanson and others, "Accelerating Best Response Calculation"."""
