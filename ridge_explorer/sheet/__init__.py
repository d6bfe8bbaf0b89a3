"""The flat sheet: its director field, and the fan of sectors that it is cut into."""

from ridge_explorer.sheet import densities

__all__ = ["densities"]
