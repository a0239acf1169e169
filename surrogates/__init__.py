"""Response surfaces, Gaussian processes and polynomial chaos."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .base import Surrogate
    from .chaos import PolynomialChaos
    from .files import load_surrogate
    from .gaussian_process import GaussianProcess
    from .response_surface import ResponseSurface

__all__ = ["GaussianProcess", "PolynomialChaos", "ResponseSurface", "Surrogate", "load_surrogate"]


def __getattr__(name: str) -> Any:
    """Import on first use, so that a study without a surrogate does not wait for scikit-learn."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(".files", __name__), name)
