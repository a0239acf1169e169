"""From a study to its result."""

import contextlib
import copy
import dataclasses
import functools
import hashlib
import importlib
import json
import math
import platform
import time
from collections.abc import Iterator, Mapping
from importlib import metadata
from os import PathLike
from pathlib import Path
from typing import Any, cast

import numpy as np

from ..sampling.errors import InputError, NoAnswerError, located, one_of, suggestion
from ..sampling.estimate import Estimate
from ..sampling.estimators import settled
from ..sampling.estimators.analysis import Analysis, Progress, no_progress, part_of
from ..sampling.fragility import Fragility
from ..sampling.sensitivity import Sensitivity, SobolIndex
from ..sampling.work.inputs import noting_inputs
from ..sampling.work.scope import running_on
from ..surrogates.reliability import SURROGATE_METHODS
from ..surrogates.reliability.settings import SurrogateAnalysis
from .compare import Experiment, comparison_plots, comparison_tables
from .display import Table
from .figures import Plot
from .insight import sensitivity_tables
from .loading import read_study, study_path, with_overrides
from .schema import CompareSection
from .study import SCHEMA_VERSION, Outcome, Study

# The module and class of each. Only the one in use is imported.
KINDS = {
    "reliability": (".reliability", "ReliabilityStudy"),
    "base-plate": (".base_plate", "BasePlateStudy"),
    "calibration": (".calibration.study", "CalibrationStudy"),
    "capacity-design": (".capacity_design", "CapacityDesignStudy"),
    "collapse": (".collapse", "CollapseStudy"),
    "column-splice": (".column_splice", "SpliceStudy"),
    "column-overdesign": (".column_overdesign", "OverdesignStudy"),
    "sac-confidence": (".sac_confidence", "ConfidenceStudy"),
    "vertical-motion": (".vertical_motion", "VerticalMotionStudy"),
}

_LIBRARIES = dict.fromkeys(SURROGATE_METHODS, ("scikit-learn",)) | {"polynomial-chaos": ("scikit-learn", "chaospy")}

StudySource = str | PathLike[str] | Mapping[str, Any]


class StudyResult(Mapping[str, Any]):
    """A study's result, with the keys and values of its JSON form. `surrogates` holds any fits, by limit state."""

    def __init__(self, data: Mapping[str, Any], surrogates: Mapping[str, Any] | None = None) -> None:
        self._data: dict[str, Any] = _plain(data)
        self.surrogates = dict(surrogates or {})

    def __getitem__(self, key: str) -> Any:
        return self._data[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(self._data)

    def __repr__(self) -> str:
        return f"<StudyResult with keys {', '.join(self)}>"


def _plain(value: Any) -> Any:
    """The value as strict JSON holds it: what is not finite does not exist."""
    if isinstance(value, Estimate | Fragility | SobolIndex):
        return _plain({key: item for key, item in vars(value).items() if key != "surrogates"})
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _study_class(kind: str) -> type[Study]:
    module, name = KINDS[kind]
    return cast(type[Study], getattr(importlib.import_module(module, __package__), name))


def result_tables(result: Mapping[str, Any]) -> list[Table]:
    if "comparison" in result:
        return comparison_tables(result)
    return [*_study_class(result["kind"]).tables(result), *sensitivity_tables(result)]


def result_plots(result: Mapping[str, Any]) -> list[Plot]:
    return comparison_plots(result) if "comparison" in result else _study_class(result["kind"]).plots(result)


def analysis_from(table: Mapping[str, Any]) -> tuple[Analysis, list[str]]:
    """The checked settings, and warnings about those that the method does not read."""
    known = [field.name for field in dataclasses.fields(SurrogateAnalysis)]
    for key in table.keys() - set(known):
        raise InputError(f"unknown key 'analysis.{key}'. {suggestion(key, known)}")
    with located("analysis"):
        return settled(SurrogateAnalysis(**{"method": "regressor" if "regressor" in table else "auto", **table}))


@functools.cache
def _versions(*more: str) -> dict[str, str]:
    packages = {}
    for name in ("phibeta", "numpy", "scipy", "numba", *more):
        with contextlib.suppress(metadata.PackageNotFoundError):  # a saved chaos runs without chaospy
            packages[name] = metadata.version(name)
    return {**packages, "python": platform.python_version()}


class Job:
    """A study that has been read and validated."""

    def __init__(self, source: StudySource, overrides: Mapping[str, Any]) -> None:
        self.label = "study" if isinstance(source, Mapping) else str(source)
        self.warnings: list[str] = []
        with located(self.label):
            path = None if isinstance(source, Mapping) else study_path(Path(source))
            data = with_overrides(source if path is None else read_study(path, self.warnings), overrides)  # type: ignore[arg-type]
            self.kind, self._data = one_of("kind", data.get("kind", "reliability"), KINDS), copy.copy(data)
            with noting_inputs() as self._inputs:
                self.study = _study_class(self.kind)(data, path.parent if path else Path())
            self.analysis, unread = analysis_from(self.study.analysis_table())
            self.study.check(self.analysis)
            keys = self.study.keys
            with located("sensitivity"):
                self.sensitivity = keys.sensitivity and Sensitivity(**keys.sensitivity.model_dump())
                if self.sensitivity and not getattr(keys, "model", None):
                    self.study.problem()
            if keys.compare:
                self._experiment()
        self.warnings += [*self.study.warnings, *unread]

    def digest(self) -> str:
        """Of all that decides a study file's result: its keys, but for the threads, and the files that it reads."""
        analysis = {key: value for key, value in self._data.get("analysis", {}).items() if key != "threads"}
        text = json.dumps(
            [
                {key: value for key, value in self._data.items() if key != "analysis"},
                sorted(analysis.items()),
                sorted(self._inputs),
            ],
            default=str,
        )
        return hashlib.sha256(text.encode()).hexdigest()

    def _experiment(self) -> Experiment:
        return Experiment(self.study.keys.compare or CompareSection(), self.study.problem(), self.analysis)

    def run(self, progress: Progress = no_progress) -> StudyResult:
        started, parts = time.perf_counter(), 2 if self.sensitivity else 1
        with located(self.label), self.study.running():
            outcome = self.study.run(self.analysis, part_of(progress, 0, parts))
            if self.sensitivity:
                self._add_sensitivity(self.sensitivity, outcome, part_of(progress, 1, parts))
        return self._result(outcome, started)

    def compare(self, progress: Progress = no_progress) -> StudyResult:
        started = time.perf_counter()
        with located(self.label), self.study.running():
            outcome = self._experiment().run(progress)
        return self._result(outcome, started)

    def _add_sensitivity(self, settings: Sensitivity, outcome: Outcome, progress: Progress) -> None:
        problem = self.study.problem()
        if self.analysis.method in SURROGATE_METHODS and problem.model.kernel is None:
            if outcome.unanswered:
                return
            from ..surrogates.reliability.emulator import fitted_problem

            problem = fitted_problem(problem, outcome.surrogates)
            outcome.warnings.append("The Sobol' indices are the surrogate's. Their intervals leave out its error.")
        before = problem.evaluations
        found = settings.run(problem, self.analysis.seed, self.analysis.workers(problem), progress)
        found = {name: indices for name, indices in found.items() if name not in self.study.side_outputs}
        outcome.warnings += [
            f"{name} has no Sobol' indices. {why}" for name, why in found.items() if isinstance(why, str)
        ]
        outcome.body["sensitivity"] = {
            **vars(settings),
            "evaluations": problem.evaluations - before,
            "limit_states": {name: None if isinstance(indices, str) else indices for name, indices in found.items()},
        }

    def _result(self, outcome: Outcome, started: float) -> StudyResult:
        """The whole result. If there is no answer, it is raised inside a `NoAnswerError`."""
        settings = {key: value for key, value in vars(self.analysis).items() if value is not None and key != "threads"}
        settings |= {"regressor": repr(settings["regressor"])} if "regressor" in settings else {}
        result = StudyResult(
            {
                "schema_version": SCHEMA_VERSION,
                "kind": self.kind,
                "title": self.study.keys.title,
                "source": self.study.keys.source,
                "method": self.analysis.method,
                "seed": self.analysis.seed,
                **outcome.body,
                "warnings": list(dict.fromkeys(self.warnings + outcome.warnings + outcome.unanswered)),
                "inputs": {**self.study.inputs(), "analysis": settings},
                "seconds": time.perf_counter() - started,
                "versions": _versions(*_LIBRARIES.get(self.analysis.method, ())),
            },
            outcome.surrogates,
        )
        if outcome.incomplete:
            refusal = InputError(f"{self.label}: {outcome.incomplete}")
            refusal.result = result
            raise refusal
        if outcome.unanswered:
            more = f" ({len(outcome.unanswered) - 1} more in the warnings.)" * (len(outcome.unanswered) > 1)
            raise NoAnswerError(f"{self.label}: {outcome.unanswered[0]}{more}", result)
        return result


def run_study(study: StudySource, overrides: Mapping[str, Any] | None = None, *, scheduler: Any = None) -> StudyResult:
    """Run a study file, a bundled example by name, or a dict with a study file's keys.

    `overrides` sets dotted keys, as in {"analysis.samples": 10**6}. `scheduler` is a Dask scheduler's address, or a
    `distributed.Client`. Raises `InputError` for bad input, and `NoAnswerError`, which holds the result, when the
    method gives no number.
    """
    job = Job(study, overrides or {})
    with running_on(scheduler):
        return job.run()


def compare_methods(study: StudySource, overrides: Mapping[str, Any] | None = None) -> StudyResult:
    """Run the experiment of a study's `[compare]` table. The arguments are those of `run_study`."""
    return Job(study, overrides or {}).compare()
