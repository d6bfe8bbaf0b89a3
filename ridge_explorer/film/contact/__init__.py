"""The geometry of contact: which parts of a film are near what, and by how much."""
