"""Work that solves a film many times: other minima, inverse design, a resting body."""
