"""What shares space with a sheet: bodies, obstacles, and the folded surface with its contacts."""
