"""`acpc check`: a strict dealer that explains what a lenient one would correct."""
