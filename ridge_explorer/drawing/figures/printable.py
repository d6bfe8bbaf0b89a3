"""The figure class. This is the one module that imports Matplotlib as it loads."""

import io
from typing import Any

import matplotlib
from matplotlib import figure


class Figure(figure.Figure):
    """A figure that needs no pyplot, so it opens no window and is freed like any object."""

    def savefig(self, fname: Any, **options: Any) -> None:
        """As in Matplotlib, but at 300 dpi, and without the Type 3 fonts that journals refuse."""
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(fname, **{"dpi": 300, **options})

    def _repr_png_(self) -> bytes:
        out = io.BytesIO()
        self.savefig(out, format="png", dpi=110)
        return out.getvalue()
