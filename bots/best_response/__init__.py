"""The exact best response, by the accelerated public-tree method of Johanson and others."""
