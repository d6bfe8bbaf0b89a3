"""The parts of a film's potential energy, one to a file. `term.py` has their interface."""
