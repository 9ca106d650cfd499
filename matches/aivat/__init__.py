"""AIVAT, of Burch, Schmid, Moravčík, Morrill and Bowling: results with less luck in them."""
