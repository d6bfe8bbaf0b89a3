"""The settings that a link has no parameter for, compressed into one."""

import base64
import binascii
import zlib
from collections.abc import Collection
from typing import Any

from ridge_explorer.app.state import document
from ridge_explorer.app.state.settings import Settings
from ridge_explorer.checks import InputError

LARGEST = 200_000  # bytes, once unpacked


def packed(settings: Settings, names: Collection[str]) -> str | None:
    """Some settings as text that a URL takes as it is. None if `unpacked` would refuse it."""
    if len(data := document.as_bytes(settings, names)) > LARGEST / 2:
        return None
    return base64.urlsafe_b64encode(zlib.compress(data, 9)).decode().rstrip("=")


def unpacked(text: str) -> dict[str, Any]:
    """The values that were `packed`."""
    stream = zlib.decompressobj()
    try:
        data = stream.decompress(base64.urlsafe_b64decode(text + "=="), LARGEST)
    except (binascii.Error, ValueError, zlib.error):
        data = b""
    if len(data) == LARGEST:
        raise InputError(f"it unpacks to more than {LARGEST:,} bytes")
    if not stream.eof:
        raise InputError("it is damaged, or the link was cut short")
    return document.values_in(data, LARGEST)
