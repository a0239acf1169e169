"""Study files and the Python entry points."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import Reliability, failure_probability, sobol_indices
    from .assessments import (
        assess_column_overdesign,
        assess_column_splices,
        assess_sac_confidence,
        assess_vertical_motion,
    )
    from .motion_files import read_motion
    from .runner import StudyResult, compare_methods, run_study

__all__ = [
    "Reliability",
    "StudyResult",
    "assess_column_overdesign",
    "assess_column_splices",
    "assess_sac_confidence",
    "assess_vertical_motion",
    "compare_methods",
    "failure_probability",
    "read_motion",
    "run_study",
    "sobol_indices",
]


def __getattr__(name: str) -> Any:
    """Import on first use, so that `phibeta --help` does not wait for Numba."""
    modules = (importlib.import_module(f".{one}", __name__) for one in ("runner", "api", "assessments", "motion_files"))
    for module in modules if name in __all__ else ():
        if hasattr(module, name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
