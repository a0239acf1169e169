"""Plots of results as plain data, as `display.Table` is for tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ..sampling.fragility import Fragility


@dataclass(frozen=True)
class Series:
    """A `style` of "faint" is for many unnamed curves; "guide" for a target or a theory. None is a gap."""

    label: str
    x: Sequence[Any]
    y: Sequence[Any]
    style: Literal["line", "points", "both", "faint", "guide", "bars"] = "line"
    low: Sequence[Any] | None = None  # with `high`, a band or error bars
    high: Sequence[Any] | None = None


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log: str = ""  # "x", "y" or "xy"


def level(label: str, x: Sequence[float], value: float) -> Series:
    return Series(label, [min(x), max(x)], [value, value], "guide")


def fragility_series(label: str, record: Any, highest: float) -> Series:
    levels = np.linspace(0, highest, 120)
    return Series(label, levels.tolist(), Fragility(record["median_g"], record["dispersion"])(levels).tolist())
