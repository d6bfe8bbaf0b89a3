"""JAX's compile cache. It is a setting of the whole process, so only the command turns it on."""

import os

from platformdirs import user_cache_dir


def use_compile_cache() -> None:
    """Keep compiled programs between runs, unless the user has chosen. Call before JAX loads."""
    os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", user_cache_dir("ridge-explorer"))
    os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0.5")
