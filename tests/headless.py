"""Using an explorer's widgets as a person would, with no browser."""

import asyncio
import functools
import html
import inspect
import re

import ipywidgets as widgets
from patience import PATIENCE

import ridge_explorer as rx
from ridge_explorer.app import explorer
from ridge_explorer.app.controls.upload import Upload


def with_app(test):
    """Run an async test on an explorer that has come to rest."""

    async def run(*args, **kwargs):
        app = rx.explore()
        try:
            await app.settled()
            await asyncio.wait_for(test(app, *args, **kwargs), PATIENCE)
        finally:
            app.close()

    @functools.wraps(test)
    def wrapper(*args, **kwargs):
        asyncio.run(run(*args, **kwargs))

    signature = inspect.signature(test)
    wrapper.__signature__ = signature.replace(parameters=list(signature.parameters.values())[1:])
    return wrapper


async def until(condition):
    while not condition():
        await asyncio.sleep(0.01)


def visible(widget):
    """The widget and all within it, but for what is hidden."""
    if "rx-hidden" not in widget._dom_classes:
        yield widget
        for child in getattr(widget, "children", ()):
            yield from visible(child)


def text(app, look=None):
    """The words on screen, or those of the class rx-`look`."""
    shown = [x for x in visible(app) if isinstance(x, widgets.HTML)]
    chosen = [x.value for x in shown if look is None or f"rx-{look}" in x._dom_classes]
    return html.unescape(re.sub("<[^>]*>", " ", re.sub("</?dfn[^>]*>", "", " ".join(chosen))))


def control(app, label):
    """The control on screen whose label begins so. For a slider, it is the box beside it."""
    for widget in visible(app):
        if "rx-slider" in widget._dom_classes and widget.children[0].description.startswith(label):
            return widget.children[1]
        name = widget.label if isinstance(widget, Upload) else getattr(widget, "description", "")
        if name.startswith(label):
            return widget
        if {"rx-models", "rx-tools"} & set(widget._dom_classes) and label in widget.options:
            return widget
    raise LookupError(label)


async def use(app, label, value=None, *, wait=True):
    """Press a button or a tab, or give a control a value: for an upload, (name, bytes)."""
    if label in explorer.TIPS and value is None:
        app._open(label)
        app._state.touch()
    elif isinstance(widget := control(app, label), Upload):
        piece = {"event": "piece", "name": value[0], "size": len(value[1]), "offset": 0}
        widget._handle_custom_msg(piece, [memoryview(value[1])])
    elif isinstance(widget, widgets.Button):
        widget.click()
    elif isinstance(widget, widgets.ToggleButtons) and value is None:
        widget.label = label
    else:
        setattr(widget, "label" if isinstance(widget, widgets.Dropdown) else "value", value)
    if wait:
        await app.settled()


def click_row(listing, index):
    """As the browser does it: the new index, if it is new, and then the click."""
    listing.set_state({"index": index})
    listing._handle_custom_msg({"event": "click"}, [])


def downloads(app):
    """A dictionary that gains each file that is downloaded from now on."""
    files = {}
    app._services.page.download = files.__setitem__
    return files


def ran(script):
    """The names that the app's Python lines leave, with their explorer as "app"."""
    exec(re.sub(r"(?m)^rx\.explore", "app = rx.explore", script), names := {})
    return names
