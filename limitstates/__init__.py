"""Limit states: expressions, Python functions, external solvers, and steel mechanics."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .braced_frame.model import BracedFrame, FrameResponse, Motion

__all__ = ["BracedFrame", "FrameResponse", "Motion"]


def __getattr__(name: str) -> Any:
    """Import on first use, so that other studies do not wait for the frame's kernels."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(".braced_frame.model", __name__), name)
