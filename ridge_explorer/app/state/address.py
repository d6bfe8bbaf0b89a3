"""Where a link must lead if it is to open for someone else."""

import os
from urllib.parse import quote, urlsplit

LOCAL = "http://127.0.0.1:8866/"
ON_BINDER = "voila/render/binder/dashboard.ipynb"


def shared(address: str, query: str) -> tuple[str, str]:
    """The link for a query, and a word on where it opens if that is not plain.

    `address` is the dashboard's own, or "" in a notebook. On Binder or a hub it leads to one
    person's server, which nobody else may use.
    """
    if link := on_binder(address, query):
        return link, ""
    if path := _within_own_server(address):
        hub = address.partition("/user/")[0] + "/hub"
        where = "This link opens for each user of the hub who has the same notebook."
        return f"{hub}/user-redirect/{path}?{query}", where
    if address:
        return f"{address}?{query}", ""
    return f"{LOCAL}?{query}", "This link opens where the ridge-explorer command is running."


def on_binder(address: str, query: str) -> str:
    """The link that starts a new Binder server with this query, or "" if this is not Binder."""
    host, request = (os.environ.get(f"BINDER_{x}") for x in ("LAUNCH_HOST", "PERSISTENT_REQUEST"))
    if not (host and request):
        return ""
    target = f"{_within_own_server(address) or ON_BINDER}?{query}"
    return f"{host.rstrip('/')}/{request.lstrip('/')}?urlpath={quote(target, safe='/')}"


def _within_own_server(address: str) -> str:
    """The path of an address within a hub user's server, or "" if it is in none."""
    path, prefix = urlsplit(address).path, os.environ.get("JUPYTERHUB_SERVICE_PREFIX", "")
    return path.removeprefix(prefix) if "/user/" in prefix and path.startswith(prefix) else ""
