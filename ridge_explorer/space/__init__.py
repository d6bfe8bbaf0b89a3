"""What is in the room with a sheet: bodies, obstacles, and the folded surface with its contacts."""
