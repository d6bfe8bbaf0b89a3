"""How long any test waits for anything.

It is there only to end a test that hangs. So it is far beyond what the slowest wait needs on a busy
machine, and no test has a shorter limit of its own.
"""

PATIENCE = 900  # seconds
