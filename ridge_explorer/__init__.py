"""How a thin nematic sheet folds when it is activated. Start with `solve` or `explore`.

The public names are those in `__init__.pyi`; every subpackage is private. They load on first use,
so a script imports no widgets and the dashboard's server imports no JAX.
"""

import lazy_loader

__version__ = "0.3.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
