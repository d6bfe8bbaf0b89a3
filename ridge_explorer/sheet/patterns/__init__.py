"""Patterns: a director together with the stretch that activates it."""
