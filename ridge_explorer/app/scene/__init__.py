"""The 3-D picture. No other package imports pythreejs."""
