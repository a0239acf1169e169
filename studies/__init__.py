"""Study files and the Python entry points."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import Reliability, failure_probability, sobol_indices
    from .reading.motion_files import read_motion
    from .result import StudyResult, load_result
    from .runner import compare_methods, run_study

__all__ = [
    "Reliability",
    "StudyResult",
    "compare_methods",
    "failure_probability",
    "load_result",
    "read_motion",
    "run_study",
    "sobol_indices",
]
_MODULES = {
    **dict.fromkeys(("Reliability", "failure_probability", "sobol_indices"), ".api"),
    **dict.fromkeys(("StudyResult", "load_result"), ".result"),
    **dict.fromkeys(("compare_methods", "run_study"), ".runner"),
    "read_motion": ".reading.motion_files",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `phibeta --help` does not wait for Numba."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES[name], __name__), name)
