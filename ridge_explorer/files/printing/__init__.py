"""Print paths for direct ink writing: the passes of a film, their beads, and the files of them."""
