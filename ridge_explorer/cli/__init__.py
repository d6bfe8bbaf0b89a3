"""The `ridge-explorer` command."""
