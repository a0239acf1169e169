"""What the runner needs from a kind of study."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..sampling.errors import InputError
from ..sampling.estimate import Estimate
from ..sampling.estimators.analysis import Analysis, Progress
from ..sampling.problem import Problem
from ..sampling.variables import Variables
from .display import Table
from .figures import Plot
from .schema import CommonKeys

SCHEMA_VERSION = 1  # of a result


@dataclass
class Outcome:
    """A kind's own part of the result, and why there is no answer if there is none."""

    body: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    unanswered: list[str] = field(default_factory=list)
    incomplete: str = ""  # why the input is refused, when the body says what would complete it
    surrogates: dict[str, Any] = field(default_factory=dict)  # by limit state

    def review(self, label: str, estimate: Estimate, explained: bool = False) -> None:
        """Take note of whatever a reader of this estimate must not miss, but for NaN that is `explained` elsewhere."""
        if estimate.pf is None:
            self.unanswered.append(f"{label}: {estimate.note}")
        elif estimate.status in ("imprecise", "bound"):
            self.warnings.append(f"{label}: {estimate.note}")
        elif estimate.status == "approximate":
            method = estimate.details.get("surrogate", {}).get("sampler", estimate.method)
            self.warnings += [f"{label}: {estimate.note}"] * bool(estimate.surrogates)
            self.warnings.append(
                f"The method {method} is an approximation whose error is unknown and can be large. "
                "Confirm it with the method auto."
            )
        if explained:
            return
        if estimate.undefined and estimate.surrogates:
            self.warnings.append(
                f"{label} had no value in {estimate.undefined:,} of {estimate.evaluations:,} runs. The region around "
                "those was counted as failure."
            )
        elif estimate.undefined:
            self.warnings.append(
                f"{label} was undefined (NaN) at {estimate.undefined:,} of {estimate.evaluations:,} points, which "
                "were counted as failures. Truncate the variables or guard the limit state if they are not."
            )


class Study(ABC):
    """A validated study. Making one runs none of its limit states."""

    keys: CommonKeys
    warnings: list[str]
    side_outputs: tuple[str, ...] = ()  # outputs of its problem that are not limit states
    sample_notes: tuple[str, ...] = ()  # what a user of `phibeta sample` must know

    @abstractmethod
    def __init__(self, data: Mapping[str, Any], folder: Path) -> None: ...

    @abstractmethod
    def inputs(self) -> dict[str, Any]:
        """The inputs as resolved, for the result."""

    @abstractmethod
    def describe(self) -> list[Table]:
        """For `phibeta check`."""

    def problem(self) -> Problem:
        """The study's one reliability problem, for the commands that need just one."""
        raise InputError(f"a {self.keys.kind} study has no single limit state to sample, compare or find indices of.")

    def analysis_table(self) -> Mapping[str, Any]:
        """With the kind's own defaults."""
        return self.keys.analysis

    def check(self, analysis: Analysis) -> None:  # noqa: B027
        """Refuse settings that the kind cannot run with."""

    def running(self) -> AbstractContextManager[None]:
        """Whatever its problem needs while it is evaluated."""
        return nullcontext()

    def variables(self) -> Variables:
        return self.problem().variables

    @abstractmethod
    def run(self, analysis: Analysis, progress: Progress) -> Outcome: ...

    @staticmethod
    @abstractmethod
    def tables(result: Mapping[str, Any]) -> list[Table]:
        """A result for reading. It is made from the stored form alone."""

    @staticmethod
    def plots(result: Mapping[str, Any]) -> list[Plot]:
        return []


def variable_inputs(variables: Variables) -> dict[str, Any]:
    return {
        "variables": {
            name: {"distribution": one.family, "parameters": one._given, "mean": one.mean, "std": one.std}
            | ({"source": variables.sources[name]} if name in variables.sources else {})
            for name, one in variables.marginals.items()
        },
        "correlation": [
            {
                "variables": block.variables,
                "kind": block.kind,
                "matrix": block.matrix,
                "repair": block.repair,
                "source": block.source,
                "normal_matrix": variables.correlation[places][:, places],
            }
            for block in variables.blocks
            for places in [[variables.names.index(name) for name in block.variables]]
        ],
    }


def variable_tables(inputs: Mapping[str, Any], title: str = "Variables") -> list[Table]:
    rows = [[name, one["distribution"], one["mean"], one["std"]] for name, one in inputs["variables"].items()]
    sources = [f"{name}: {one['source']}." for name, one in inputs["variables"].items() if "source" in one]
    tables = [Table("variables", title, ["variable", "distribution", "mean", "std"], rows, sources)]
    pairs = [
        [first, second, block["kind"], block["matrix"][i][j], block["normal_matrix"][i][j]]
        for block in inputs["correlation"]
        for i, first in enumerate(block["variables"])
        for j, second in enumerate(block["variables"])
        if i < j
    ]
    notes = [f"Built-in matrix: {block['source']}." for block in inputs["correlation"] if block["source"]]
    headings = ["variable", "with", "kind", "given", "between normal scores"]
    return tables + [Table("correlation", "Correlation", headings, pairs, notes)] * bool(pairs)
