"""Freeing a tree of widgets."""

from collections.abc import Iterator

import ipywidgets as widgets

from ridge_explorer.app.controls.factory import Widget


def close_all(root: Widget) -> None:
    """Close a widget and all that it refers to. ipywidgets keeps each alive until it is closed."""

    def within(value: object) -> Iterator[Widget]:
        if isinstance(value, widgets.Widget):
            yield value
        elif isinstance(value, dict | list | tuple):
            for item in value.values() if isinstance(value, dict) else value:
                yield from within(item)

    found, seen = [root], {id(root)}
    for widget in found:
        for part in within([getattr(widget, key) for key in widget.keys]):
            if id(part) not in seen:
                found.append(part)
                seen.add(id(part))
    for widget in found:
        widgets.Widget.close(widget)
