"""What many tests share."""

import csv
import math
import os
from pathlib import Path

import pytest

from phibeta.sampling import Normal

SHARED = Path(__file__).parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the benchmark files are not beside the checkout")


def opensees():
    """It raises RuntimeError without its system libraries. Only outside CI is that a reason to skip."""
    try:
        import openseespy.opensees
    except (ImportError, RuntimeError):
        if os.environ.get("CI"):
            raise
        pytest.skip("OpenSeesPy needs the opensees extra, libblas3 and liblapack3")
    return openseespy.opensees


def published(name, **where):
    """The rows of one of the sources' tables."""
    with open(SHARED / "published" / f"{name}.csv", encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if where.items() <= row.items()]


def standard(*names):
    return {name: Normal(mean=0, std=1) for name in names}


def reference_rows():
    if not SHARED.is_dir():
        return []
    with open(SHARED / "problems" / "references.csv", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def references():
    """Each public benchmark's file, reference probability, and that reference's own CoV."""
    return [
        (row["file"], float(row["pf_reference"]), float(row["pf_reference_cov"]) or 2e-4) for row in reference_rows()
    ]


def assert_within_errors(estimate, truth, truth_cov=0.0, errors=4):
    pf, cov = (estimate[key] if isinstance(estimate, dict) else getattr(estimate, key) for key in ("pf", "cov"))
    assert abs(pf - truth) <= errors * math.hypot(pf * cov, truth * truth_cov), (pf, cov, truth)
