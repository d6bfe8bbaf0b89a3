"""Minimising a film's potential, and the linear algebra that this needs."""
