"""The film's finite elements: an outline, its curved triangles, and the functions on them."""
