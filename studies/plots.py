"""Drawing plots with Matplotlib."""

import io
from typing import TYPE_CHECKING, Any

import numpy as np

from .figures import Plot, Series

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKERS = "osD^v<>ph*XP"


def drawn(plot: Plot) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.2, 3.9), layout="constrained")
    axes, colours = figure.subplots(), 0
    for series in plot.series:
        _draw(axes, series, colours)
        colours += series.style not in ("faint", "guide")
    axes.set(title=_plain(plot.title), xlabel=_plain(plot.x_label), ylabel=_plain(plot.y_label))
    axes.set(**{f"{axis}scale": "log" for axis in plot.log})
    axes.grid(alpha=0.25)
    axes.set_axisbelow(True)
    if any(series.style == "bars" for series in plot.series):
        axes.invert_yaxis()
    if any(series.label for series in plot.series):
        figure.legend(loc="outside right center", frameon=False, fontsize=9)
    return figure


def _plain(text: str) -> str:
    """The user's text is never mathematics."""
    return text.replace("$", r"\$")


def _draw(axes: Any, series: Series, index: int) -> None:
    y, look = np.array(series.y, float), {"label": _plain(series.label), "color": f"C{index}"}
    if series.style == "bars":
        axes.barh(range(len(y)), y, tick_label=[_plain(str(name)) for name in series.x], **look)
        return
    x = np.array(series.x, float)
    styles: dict[str, dict[str, Any]] = {
        "line": {},
        "both": {"marker": _MARKERS[index % len(_MARKERS)], "markersize": 4},
        "points": {"marker": _MARKERS[index % len(_MARKERS)], "markersize": 4 if len(x) < 200 else 2, "linestyle": ""},
        "faint": {"color": "0.7", "linewidth": 0.7},
        "guide": {"color": "0.2", "linestyle": "--", "linewidth": 1},
    }
    axes.plot(x, y, **look | styles[series.style])
    if series.low is not None and series.high is not None:
        ends = np.array(series.low, float), np.array(series.high, float)
        if series.style == "points":
            axes.vlines(x, *ends, color=look["color"], linewidth=1)
        else:
            axes.fill_between(x, *ends, color=look["color"], alpha=0.18, linewidth=0)


def svg_text(plot: Plot) -> str:
    import matplotlib

    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": plot.name}):
        drawn(plot).savefig(text := io.StringIO(), format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()[text.getvalue().index("<svg") :]
