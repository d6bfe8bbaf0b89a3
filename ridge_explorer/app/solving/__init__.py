"""The live solve, as the pictures that the scene shows."""
