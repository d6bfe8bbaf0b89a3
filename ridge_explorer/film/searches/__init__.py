"""Work that varies a solved film: its derivatives, other minima, and inverse design."""
