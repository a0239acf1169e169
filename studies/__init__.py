"""Study files and the Python entry points."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import Reliability, failure_probability, sobol_indices
    from .motion_files import read_motion
    from .runner import StudyResult, compare_methods, run_study

__all__ = [
    "Reliability",
    "StudyResult",
    "compare_methods",
    "failure_probability",
    "read_motion",
    "run_study",
    "sobol_indices",
]
_MODULES = {
    "Reliability": ".api",
    "failure_probability": ".api",
    "sobol_indices": ".api",
    "read_motion": ".motion_files",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `phibeta --help` does not wait for Numba."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULES.get(name, ".runner"), __name__), name)
