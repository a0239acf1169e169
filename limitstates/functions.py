"""Limit states written as Python functions, on the fastest path that gives the function's own values."""

import functools
import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..sampling.arrays import Floats
from ..sampling.designs import NormalSource
from ..sampling.errors import InputError, located, one_of, suggestion
from ..sampling.kernels.jit import STRIDE, generated_model, scalar_function
from ..sampling.problem import Model, Problem
from ..sampling.variables import Variables
from .expressions import NOT_A_MARGIN
from .fingerprint import Fingerprinted

PATHS = ("compiled", "vectorized", "scalar")
_PROBES = 5
_DOMAIN_ERRORS = ("math domain error", "expected a ")  # the `math` module's words before and since Python 3.14


class Function:
    """A function whose arguments are named for variables and constants, or whose one argument holds all variables."""

    def __init__(self, function: Callable[..., Any], variables: Sequence[str], constants: Mapping[str, float]) -> None:
        self.function, self.variables, self.constants = function, list(variables), constants
        self.source: Any = getattr(function, "py_func", function)
        known = [*variables, *constants]
        try:
            parameters = list(inspect.signature(self.source).parameters.values())
        except (TypeError, ValueError):
            raise InputError("the function's arguments cannot be read. Wrap it: lambda R, S: f(R, S).") from None
        plain = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        unknown = [p.name for p in plain if p.name not in known and p.default is p.empty]
        self.names = known if any(p.kind == p.VAR_KEYWORD for p in parameters) else [p.name for p in plain]
        self.names = [name for name in self.names if name in known]
        self.takes_vector = len(unknown) == 1 and unknown[0] == plain[0].name and not set(self.names) & set(variables)
        if unknown and not self.takes_vector:
            raise InputError(f"the argument '{unknown[0]}' is no variable or constant. {suggestion(unknown[0], known)}")
        if not self.takes_vector and not set(self.names) & set(variables):
            raise InputError(f"the function takes none of the variables. Name its arguments {', '.join(variables)}.")

    def _call(self, x: Floats) -> Floats:
        """The function at one column, or at many at once."""
        values = {**self.constants, **dict(zip(self.variables, x.copy(), strict=True))}  # it may write to its input
        with np.errstate(all="ignore"):
            result = self.function(*[x.T.copy()] * self.takes_vector, **{name: values[name] for name in self.names})
        array = np.asarray(result)
        if array.dtype == bool:
            raise InputError(NOT_A_MARGIN)
        if array.dtype.kind not in "fiu":
            raise InputError(f"the function returned {result!r}. It must return a real number.")
        return array.astype(float)

    def vectorized(self, x: Floats) -> Floats:
        values = self._call(x)
        if values.shape not in (x.shape[1:], (x.shape[1], 1)):
            raise InputError(f'{x.shape[1]} samples gave a result of shape {values.shape}. Use path="scalar".')
        return values.reshape(-1)

    def scalar(self, x: Floats) -> Floats:
        return np.array([self._at(column) for column in x.T], float)

    def _at(self, column: Floats) -> float:
        try:
            value = self._call(column)
        except Exception as error:
            if isinstance(error, ArithmeticError) or (
                type(error) is ValueError and str(error).startswith(_DOMAIN_ERRORS)
            ):
                return np.nan
            error.add_note("at " + ", ".join(f"{n} = {v:.6g}" for n, v in zip(self.variables, column, strict=True)))
            raise
        if value.size != 1:
            raise InputError(f"the function returned {value.size} values for one sample. Give one function per mode.")
        return float(value.item())

    def call_text(self, alias: str) -> str:
        """The call as it stands in a kernel."""
        arguments = {name: f"p[{k}]" for k, name in enumerate(self.constants)}
        arguments |= {name: f"x[{j * STRIDE} + i]" for j, name in enumerate(self.variables)}
        listed = ["vector"] * self.takes_vector + [f"{name}={arguments[name]}" for name in self.names]
        return f"{alias}({', '.join(listed)})"


def function_model(
    functions: Mapping[str, Callable[..., Any]], variables: Variables, constants: Mapping[str, float], path: str | None
) -> Model:
    """Unless `path` is given, a few calls at trial points find out which paths agree with plain calls."""
    bound = []
    for name, function in functions.items():
        with located(f"limit state {name}"):
            bound.append(Function(function, variables.names, constants))
    outputs = tuple(functions)

    def in_python(calls: Sequence[Callable[[Floats], Floats]], path: str) -> Model:
        return Model(outputs, function=lambda x: np.array([call(x) for call in calls]), path=path)

    path = path and one_of("path", path, PATHS)
    if path in ("vectorized", "scalar"):
        return in_python([getattr(function, path) for function in bound], path)

    # One more point than variables would let a function that sums over the wrong axis pass.
    u = NormalSource(0, len(variables)).draw(_PROBES + (len(variables) == _PROBES))
    x = variables.physical(u)
    plain, calls = zip(*(_probed(function, x) for function in bound), strict=True)
    try:
        with warnings.catch_warnings(action="ignore"):
            model = Model(outputs, _kernel(bound), np.array(list(constants.values()), float))
            if _agree(Problem(variables, model).evaluate(u), np.array(plain)):
                return model
        cause = "the compiled function gives other values than the plain one"
    except Exception as error:  # Numba has many ways of saying no
        cause = str(error)
    if path == "compiled":
        raise InputError(f'path = "compiled" is not possible: {cause}')
    return in_python(calls, "vectorized" if all(call.__name__ == "vectorized" for call in calls) else "scalar")


def _probed(function: Function, x: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
    """The function's values one sample at a time, and the fastest way in Python that gives the same."""
    try:
        with warnings.catch_warnings(action="ignore"):
            together = function.vectorized(x)
    except Exception:
        return function.scalar(x), function.scalar
    try:
        apart = function.scalar(x)
    except Exception:  # it takes nothing but arrays
        apart = np.concatenate([function.vectorized(column[:, None]) for column in x.T])
        if not _agree(together, apart):
            raise InputError("the function's value for one sample depends on the other samples in the array.") from None
    return apart, function.vectorized if _agree(together, apart) else function.scalar


def _agree(first: Floats, second: Floats) -> bool:
    scale = np.abs(second[np.isfinite(second)]).max(initial=0)
    return bool(np.allclose(first, second, rtol=1e-6, atol=1e-6 * scale, equal_nan=True))


def _kernel(functions: Sequence[Function]) -> Any:
    count = len(functions[0].variables)
    lines = [f"vector = np.empty({count})"] * any(function.takes_vector for function in functions)
    lines.append("for i in range(count):")
    for row, function in enumerate(functions):
        if function.takes_vector:
            lines += [f"    for j in range({count}):", f"        vector[j] = x[j * {STRIDE} + i]"]
        lines.append(f"    g[{row * STRIDE} + i] = {function.call_text(f'function_{row}')}")
    body = "".join(f"    {line}\n" for line in lines)
    return _compiled(body, tuple(Fingerprinted(function.source) for function in functions))


@functools.lru_cache(maxsize=64)
def _compiled(body: str, functions: tuple[Fingerprinted, ...]) -> Any:
    """Kept in memory only: on disk it could outlive a change to anything that the function imports."""
    helpers = {f"function_{row}": scalar_function(entry.function) for row, entry in enumerate(functions)}
    return generated_model(body, {"np": np, **helpers}, None)
