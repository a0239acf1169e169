import numpy as np
import pytest
from scipy import stats

from phibeta.sampling import Estimate
from phibeta.studies.calibration import Betas, recommended_factor


def seen(beta):
    interval = stats.norm.sf(beta + 0.05), stats.norm.sf(beta - 0.05)
    return Estimate(pf=stats.norm.sf(beta), beta=beta, interval=interval, evaluations=1, method="lhs", status="ok")


def at_least(beta):
    return Estimate(pf=0.0, interval=(0.0, stats.norm.sf(beta)), evaluations=1, method="lhs", status="bound")


def test_statistics_match_numpy():
    betas = [2.0, 3.1, 3.7, 4.4, 5.0, 3.62]
    row = Betas.of([seen(beta) for beta in betas]).summary("median", 3.64)
    found = [row[key] for key in ("minimum", "lower_quartile", "median", "upper_quartile")]
    assert found == pytest.approx(np.percentile(betas, [0, 25, 50, 75]))
    assert row["mean_pf"] == pytest.approx(stats.norm.isf(stats.norm.sf(betas).mean()))
    assert (row["below_target"], row["verdict"], row["within_noise"], row["lower_bounds"]) == (3, "pass", True, [])


@pytest.mark.parametrize(
    ("criterion", "target", "verdict"),
    [("median", 3.9, "pass"), ("median", 4.1, "undecided"), ("minimum", 3.9, "fail")],
)
def test_a_bound_counts_only_for_what_it_proves(criterion, target, verdict):
    row = Betas.of([seen(3), at_least(4), at_least(4)]).summary(criterion, target)
    assert row["verdict"] == verdict and "median" in row["lower_bounds"] and "minimum" not in row["lower_bounds"]


def test_a_missing_estimate_is_not_taken_as_safe():
    missing = Estimate(evaluations=1, method="form", status="not-converged")
    assert Betas.of([seen(5), missing]).summary("minimum", 3)["verdict"] == "undecided"


def test_recommendation_stops_at_the_first_trial_that_does_not_pass():
    assert recommended_factor({0.9: ["pass"], 0.8: ["pass", "fail"], 0.7: ["pass"]}) == (0.7, None)
    assert recommended_factor({0.8: ["undecided"], 0.7: ["pass"]}) == (0.7, 0.8)
    assert recommended_factor({0.7: ["fail", "undecided"]}) == (None, None)
