"""A film, its supports and its stimulus as a TOML file. docs/film-file.md has every key."""
