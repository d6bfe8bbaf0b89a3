"""What limits the cone's motion: the table, a body, and the cone itself."""
