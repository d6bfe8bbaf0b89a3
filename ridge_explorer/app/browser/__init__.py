"""The page's own script: sizes, downloads, its address and its connection."""
