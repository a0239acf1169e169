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


def __getattr__(name: str) -> Any:
    """Import on first use, so that `phibeta --help` does not wait for Numba."""
    modules = (
        importlib.import_module(one, __name__) for one in (".result", ".runner", ".api", ".reading.motion_files")
    )
    for module in modules if name in __all__ else ():
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
