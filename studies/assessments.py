"""The four assessments from Python. Each takes its study keys, with tables as lists, dicts or data frames."""

from typing import Any

from .runner import StudyResult, run_study


def assess_column_splices(**keys: Any) -> StudyResult:
    """Fracture capacity, fragility and risk of welded column splices."""
    return run_study({**keys, "kind": "column-splice"})


def assess_column_overdesign(**keys: Any) -> StudyResult:
    """The column overdesign factor that keeps a moment frame's story mechanisms unlikely."""
    return run_study({**keys, "kind": "column-overdesign"})


def assess_sac_confidence(**keys: Any) -> StudyResult:
    """The SAC/FEMA confidence that a performance objective is met."""
    return run_study({**keys, "kind": "sac-confidence"})


def assess_vertical_motion(**keys: Any) -> StudyResult:
    """Members' reliability under vertical shaking, and the dead-load factor that meets a target."""
    return run_study({**keys, "kind": "vertical-motion"})
