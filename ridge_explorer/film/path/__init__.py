"""What happens to a film on its way from flat: buckling, refinement, a plate's stroke."""
