"""The settings of an analysis, checked when they are made."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..errors import InputError, one_of, proper_fraction, up_to, whole
from ..kernels.uniforms import LONGEST_DESIGN
from ..problem import Problem
from ..variables import DEFAULT_SEED
from ..work.threads import available_threads

DEFAULT_TARGET_COV = 0.02
_DEFAULT_LIMITS = {"compiled": 10**8, "vectorized": 10**7, "scalar": 10**6}

Progress = Callable[[float], None]


def no_progress(share: float) -> None:
    """The default listener for the share of the work that is done."""


def part_of(progress: Progress, index: int, count: int) -> Progress:
    """The listener for one of `count` equal parts of the work."""
    return lambda share: progress((index + min(share, 1.0)) / count)


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """The `[analysis]` table of a study."""

    method: str = "auto"
    samples: int | None = None
    seed: int = DEFAULT_SEED
    target_cov: float | None = None
    max_evaluations: int | None = None
    threads: int | None = None
    integrate: Sequence[str] | None = None
    proposal: str | None = None
    starts: int | None = None
    level_probability: float | None = None
    points: int | None = None

    def _settle(self, name: str, check: Callable[..., object], *limits: object) -> None:
        if (value := getattr(self, name)) is not None:
            object.__setattr__(self, name, check(name, value, *limits))

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", whole("seed", self.seed, 0))
        self._settle("samples", whole, 1, LONGEST_DESIGN)
        self._settle("max_evaluations", whole, 1, LONGEST_DESIGN)
        self._settle("threads", whole, 1, 1024)
        self._settle("target_cov", proper_fraction)
        self._settle("integrate", _names)
        self._settle("proposal", one_of, ("cross-entropy", "design-points"))
        self._settle("starts", whole, 1, 1000)
        self._settle("level_probability", up_to, 0.5)
        self._settle("points", whole, 5, 15)
        if (self.points or 1) % 2 == 0:
            raise InputError(f"points = {self.points} must be odd, such as 5 or 7.")

    @property
    def target(self) -> float | None:
        """The CoV at which to stop. A sample count given alone is run in full."""
        return self.target_cov or (None if self.samples else DEFAULT_TARGET_COV)

    def evaluation_limit(self, problem: Problem) -> int:
        """The most calls of the model. The default keeps a limit state that never fails from running for ever."""
        usual = _DEFAULT_LIMITS[problem.path] * (10 if self.target_cov else 1)
        return self.max_evaluations or (LONGEST_DESIGN if self.samples else usual)

    def workers(self, problem: Problem) -> int:
        """A function that runs in Python is called from one thread: it may not be safe to share."""
        return (self.threads or available_threads()) if problem.model.kernel else 1

    def but(self, **changes: object) -> "Analysis":
        return dataclasses.replace(self, **changes)  # type: ignore[arg-type]


def _names(name: str, value: object) -> tuple[str, ...]:
    listed = (value,) if isinstance(value, str) else tuple(value) if isinstance(value, Sequence) else ()
    if not listed or not all(isinstance(item, str) for item in listed) or len(set(listed)) < len(listed):
        raise InputError(f"{name} = {value!r} must be a list of different variables' names.")
    return listed
