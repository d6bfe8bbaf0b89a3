"""What a sheet is made of: its order parameter, and its stretch against a stimulus."""
