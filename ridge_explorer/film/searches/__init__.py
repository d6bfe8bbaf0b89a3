"""Work beyond one solve: derivatives, other minima, inverse design, and a body that slides."""
