"""The kinds of study, by name. Only the one in use is imported."""

import importlib
from typing import cast

from .study import Study

# The module and class of each.
KINDS = {
    "reliability": (".reliability", "ReliabilityStudy"),
    "base-plate": (".base_plate", "BasePlateStudy"),
    "calibration": (".calibration", "CalibrationStudy"),
    "capacity-design": (".capacity_design", "CapacityDesignStudy"),
    "collapse": (".collapse", "CollapseStudy"),
    "column-splice": (".column_splice", "SpliceStudy"),
    "column-overdesign": (".column_overdesign", "OverdesignStudy"),
    "sac-confidence": (".sac_confidence", "ConfidenceStudy"),
    "vertical-motion": (".vertical_motion", "VerticalMotionStudy"),
}


def study_class(kind: str) -> type[Study]:
    module, name = KINDS[kind]
    return cast(type[Study], getattr(importlib.import_module(module, __package__), name))
