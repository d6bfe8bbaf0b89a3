"""The explorer: one state, a worker that folds, and views that read the state."""
