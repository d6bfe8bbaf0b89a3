"""One module for each command, with its help as its docstring.

Each has `USAGE`, `add_arguments(parser)`, and `run(options)`, which is True if there is an answer.
"""
