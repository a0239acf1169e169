"""Study files and the Python entry points."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import Reliability, failure_probability
    from .runner import StudyResult, run_study

__all__ = ["Reliability", "StudyResult", "failure_probability", "run_study"]
_HOMES = {"Reliability": "api", "failure_probability": "api", "StudyResult": "runner", "run_study": "runner"}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `phibeta --help` does not wait for Numba."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
