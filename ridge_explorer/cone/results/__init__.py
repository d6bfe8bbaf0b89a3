"""A solved cone, and what can be read off it."""
