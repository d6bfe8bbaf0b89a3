"""Directors that are known as samples on a square lattice."""
