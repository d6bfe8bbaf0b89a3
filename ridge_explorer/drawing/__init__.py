"""Figures, and what they share with the scene."""
