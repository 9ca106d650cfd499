"""Linear programs in sequence form, and the PsOpti bots that are built from them."""
