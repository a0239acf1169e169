"""The user's own scikit-learn regressor, standing in for a surrogate."""

from typing import Any, Self

import numpy as np
from sklearn.base import clone

from ..sampling.arrays import Floats
from ..sampling.errors import InputError
from .base import folds, relative_error


class Regressor:
    """Copies of it see the values in the user's units, so that the fitted one can be used as it is."""

    def __init__(self, regressor: Any) -> None:
        self.regressor = regressor

    def fit(self, X: Floats, y: Floats) -> Self:
        self.cross_validated_ = np.empty(len(y))
        for fold in folds(len(y)):
            self.cross_validated_[fold] = _predictions(self._copy_fitted(X[~fold], y[~fold]), X[fold])
        self.cross_validated_error_ = relative_error(y, self.cross_validated_)
        self.regressor_ = self._copy_fitted(X, y)
        return self

    def _copy_fitted(self, X: Floats, y: Floats) -> Any:
        copy = clone(self.regressor, safe=False)
        copy.fit(X.copy(), y.copy())
        return copy

    def _values(self, x: Floats) -> Floats:
        return _predictions(self.regressor_, x.T.copy()) if x.shape[1] else np.empty(0)


def _predictions(regressor: Any, X: Floats) -> Floats:
    values = np.array(regressor.predict(X), float).ravel()
    if len(values) != len(X) or not np.isfinite(values).all():
        raise InputError("the regressor must predict one finite number for each row.")
    return values
