"""The vertices and faces of a PLY file, in text or binary.

trimesh fans concave faces, and cannot read a binary file whose faces differ in size.
"""

import re
import struct
from typing import Any

import numpy as np

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading.meshes.polygons import check_count, triangulated

_TYPES = {"char": "int8", "uchar": "uint8", "short": "int16", "ushort": "uint16", "int": "int32"}
_TYPES |= {"uint": "uint32", "float": "float32", "double": "float64"}

Property = tuple[str, list[np.dtype[Any]]]  # its name; and its type, after a list's count's


def read(data: bytes) -> tuple[Reals, Indices]:
    """It has no triangles if it is a cloud of points."""
    end = re.search(rb"end_header[ \t]*(\r\n|\n|\r)", data[:100_000])
    if not end:
        raise InputError("It cannot be read as PLY: it has no end_header.")
    header, body = data[: end.start()].decode("latin-1").lower(), data[end.end() :]
    is_text = "format ascii" in header
    order: Any = ">" if "binary_big_endian" in header else "<"

    def dtype(name: str) -> np.dtype[Any]:
        return np.dtype(float) if is_text else np.dtype(_TYPES.get(name, name)).newbyteorder(order)

    elements: list[tuple[str, int, list[Property]]] = []
    for words in map(str.split, header.splitlines()):
        match words:
            case ["element", name, rows]:
                elements.append((name, int(rows), []))
                check_count(int(rows) * (name == "face"))
            case ["property", "list", *types, name] | ["property", *types, name]:
                elements[-1][2].append((name, list(map(dtype, types))))
    body = np.array(body.split(), float).tobytes() if is_text else body
    found: dict[str, dict[str, tuple[Any, Any]]] = {}
    offset = 0
    for name, count, properties in elements:
        if count and properties and not {"vertex", "face"} <= found.keys():
            found[name], offset = _element(body, offset, count, properties)
    vertices = np.stack([found["vertex"][axis][0] for axis in "xyz"], 1).astype(float)
    lists = [x for name, x in found.get("face", {}).items() if name.startswith("vertex_ind")]
    corners, sizes = (np.asarray(x, np.intp) for x in (lists[0] if lists else ([], [])))
    return vertices, triangulated(vertices, corners, sizes)


def _element(
    body: bytes, offset: int, count: int, properties: list[Property]
) -> tuple[dict[str, tuple[Any, Any]], int]:
    """Each property's values end to end, with how many each row has; and where the rows end."""
    first = _rows(body, offset, 1, properties)[0]
    fields: list[Any] = []
    for name, types in properties:
        fields += [(f"{name} count", types[0])] * (len(types) - 1)
        fields.append((name, types[-1], (first[name][1][0],)))
    record = np.dtype(fields)
    if offset + count * record.itemsize <= len(body):
        rows = np.frombuffer(body, record, count, offset)
        counts = [rows[name] for name, *_ in fields if name.endswith(" count")]
        if all((x == x[0]).all() for x in counts):
            alike = {x: (rows[x].ravel(), np.full(count, rows[x].shape[1])) for x, _ in properties}
            return alike, offset + count * record.itemsize
    if all(len(types) == 1 for _, types in properties):
        raise InputError("It cannot be read as PLY: it is cut short.")
    return _rows(body, offset, count, properties)


def _rows(
    body: bytes, offset: int, count: int, properties: list[Property]
) -> tuple[dict[str, tuple[Any, Any]], int]:
    """The same, one row after another."""
    found: dict[str, tuple[list[float], list[int]]] = {name: ([], []) for name, _ in properties}

    def take(dtype: np.dtype[Any], size: int) -> tuple[Any, ...]:
        nonlocal offset
        layout = f"{dtype.str[0].replace('|', '<')}{size}{dtype.char}"
        values = struct.unpack_from(layout, body, offset)
        offset += size * dtype.itemsize
        return values

    for _ in range(count):
        for name, types in properties:
            size = int(take(types[0], 1)[0]) if len(types) > 1 else 1
            found[name][0].extend(take(types[-1], size))
            found[name][1].append(size)
    return dict(found), offset
