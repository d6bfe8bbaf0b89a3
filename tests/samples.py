"""The small input files in data/reading. Each was written for this project, to hold one trap."""

from pathlib import Path

FOLDER = Path(__file__).parent / "data" / "reading"


def sample(name):
    return FOLDER / name


def written(folder, name, content):
    """A file of this text or these bytes."""
    (path := folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
