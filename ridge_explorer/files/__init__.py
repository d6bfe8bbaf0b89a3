"""One module for each format. Each works on bytes; only `storage` touches the disk."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(__name__, ["figures"])
