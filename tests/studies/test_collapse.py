import json
import math
import sys

import numpy as np
import pytest
from scipy import stats

from phibeta.limitstates import BracedFrame, Motion
from phibeta.sampling import InputError, NoAnswerError, fit_fragility
from phibeta.studies import run_study
from phibeta.studies.collapse.draws import sampled_models
from phibeta.studies.runner import Job
from support import SHARED, assert_within_errors, needs_shared, opensees, published

STRIPES = [0.4, 0.8, 1.25, 1.5, 2.0]
COLUMNS = ("sa_g", "models", "collapses_pass_1", "survivors_d_exceeds_c", "added_collapses")
# Victorsson (2011), Table 4-11.
TABLE_4_11 = dict(
    zip(
        COLUMNS, (STRIPES, [1000] * 5, [0, 35, 214, 402, 602], [17, 111, 114, 70, 65], [0, 11, 36, 19, 14]), strict=True
    )
)
COUNTS = {"kind": "collapse", "counts": TABLE_4_11}
FRAME = {
    "kind": "collapse",
    "frame": "frame-1",
    "stripes_g": [0.8, 1.5],
    "synthetic": {"count": 10},
    "analysis": {"samples": 100},
}
RECORDS = {
    "kind": "collapse",
    "frame": "frame-1",
    "stripes_g": STRIPES,
    "records": str(SHARED / "records" / "index.csv"),
}


def column(result, *keys):
    found = result["stripes"]
    for key in keys:
        found = [one[key] for one in found]
    return np.array(found, float)


def test_table_4_11():
    result = run_study(COUNTS)
    assert 100 * column(result, "p_collapse_given_failure", "pf") == pytest.approx([0, 9.9, 31.6, 27.1, 21.5], abs=0.05)
    assert 100 * column(result, "p_collapse", "pf") == pytest.approx([0, 4.6, 25.0, 42.1, 61.6], abs=0.05)
    exact = [
        stats.binomtest(k, n).proportion_ci() for n, k in zip(*(TABLE_4_11[key] for key in COLUMNS[3:]), strict=True)
    ]
    assert column(result, "p_collapse_given_failure", "interval") == pytest.approx(np.array(exact))


def test_table_4_9():
    found = fit_fragility(STRIPES, [0, 1, 9, 16, 26], 44)
    assert (found.median_g, found.dispersion) == pytest.approx((1.78, 0.42), abs=0.01)
    assert type(found)(1.81, 0.45)(STRIPES) == pytest.approx([0, 0.03, 0.21, 0.34, 0.59], abs=0.0051)


@needs_shared
def test_table_5_22_but_for_its_two_misprints():
    rows, result = (
        published("collapse-two-pass-6-story"),
        run_study(COUNTS, {"counts": SHARED / "published/collapse-two-pass-6-story.csv"}),
    )
    gaps = {
        (row["sa_g"], key)
        for row, ours in zip(rows, result["stripes"], strict=True)
        for key, name in (
            ("p_collapse_given_failure", "p_coll_given_d_exceeds_c_percent"),
            ("p_collapse", "p_coll_total_percent"),
        )
        if abs(100 * ours[key]["pf"] - float(row[name])) > 0.0501
    }
    assert gaps == {("1.50", "p_collapse"), ("2.00", "p_collapse_given_failure")}


@needs_shared
@pytest.mark.parametrize("q", ["1.0", "0.1", "0.2", "table_4_11"])
def test_table_4_12(q):
    # The source's curve is lost. This fit is within 4% of the nine points that it prints.
    logs = np.linspace(math.log(0.1), math.log(10), 60)
    hazard = {"sa_g": np.exp(logs).tolist(), "annual_rate": np.exp(-6.829 - 2.8331 * logs - 0.4216 * logs**2).tolist()}
    demand = [
        {"sa_g": float(r["sa_g"]), "median": float(r["median_pmax_over_py"]), "dispersion": float(r["cov"])}
        for r in published("collapse-brace-demand", table="4-5", case="frame_1")
    ]
    risk = {
        "fragility": {"median_g": 1.81, "dispersion": 0.45},
        "demand_by_intensity": demand,
        "demand_dispersion": 0.15,
    }
    risk |= {"connection": {"median": 1.4, "dispersion": 0.15}} | (
        {"p_collapse_given_failure": float(q)} if "." in q else {}
    )
    found = run_study(COUNTS, {"hazard": hazard, "risk": risk})["risk"]
    ours = [one["p_collapse_50yr"]["pf"] for one in (found["without_fracture"], *found["trials"])]
    assert ours == pytest.approx([float(row[f"p50_q_{q}"]) for row in published("collapse-p50-conditional")], abs=0.002)


def test_risk_has_a_closed_form_on_a_power_law():
    """With D / C level in Sa above a low intensity, the added rate is q P(D > C) times that of standing."""
    demand = {"sa_g": [1e-3], "median": [1.1], "dispersion": [0.1]}
    risk = {"fragility": {"median_g": 1, "dispersion": 0.4}, "spectral_shape_factor": 1.3, "phi_over_gamma": 0.9}
    risk |= {
        "demand_by_intensity": demand,
        "connection": {"median": 1.35, "dispersion": 0.15},
        "p_collapse_given_failure": 0.2,
    }
    found = run_study(COUNTS, {"hazard": {"k0": 1e-4, "k": 1}, "risk": risk})["risk"]
    base, failing = 1e-4 / 1.3 * math.exp(0.08), stats.norm.cdf(math.log(0.9 * 1.1 / 1.35) / math.hypot(0.1, 0.15))
    rates = found["without_fracture"]["annual_rate"], found["trials"][0]["annual_rate"]
    assert rates == pytest.approx((base, base + 0.2 * failing * (1e-2 - base)), rel=1e-4)


def test_nothing_rerun_is_undefined_and_reused_analyses_widen_the_interval():
    rows = [
        dict(zip(COLUMNS, row, strict=True)) | {"analyses_pass_1": 44}
        for row in ([1, 880, 160, 0, 0], [2, 880, 560, 9, 2])
    ]
    first = run_study(COUNTS, {"counts": rows})["stripes"][0]
    assert (first["p_collapse_given_failure"]["pf"], first["p_collapse_given_failure"]["status"]) == (
        None,
        "not-applicable",
    )
    assert first["p_collapse_without_fracture"]["interval"] == pytest.approx(stats.binomtest(8, 44).proportion_ci())


def test_the_curve_goes_straight_to_capacity_design(phibeta, write, tmp_path):
    (tmp_path / "result.json").write_text(json.dumps(dict(result := run_study(COUNTS))))
    design = {"kind": "capacity-design", "component": "brace-net-section", "hazard": {"k0": 1e-3, "k": 2}, "r_mu": 3}
    listed = {"sa_g": STRIPES, "p_collapse_given_failure": [0, 11 / 111, 36 / 114, 19 / 70, 14 / 65]}
    betas = {
        run_study(design, {"p_collapse_given_failure": given, "analysis.samples": 10**4})["target_beta"]
        for given in (result, str(tmp_path / "result.json"), listed)
    }
    assert len(betas) == 1


RESULTS = """model_id,record_id,sa_g,collapsed_pass_1,demand_1,capacity_1,demand_2,capacity_2,collapsed_pass_2
1,a,1.0,1,,,,,
2,b,1.0,0,400,500,410,500,
3,c,1.0,0,400,500,520,500,1
4,d,1.0,0,510,500,400,500,0
5,e,1.0,nc,,,,,
6,f,1.0,0,510,500,510,500,{last}
"""


def test_a_results_table_with_an_analysis_that_did_not_converge(write):
    (stripe,) = run_study({"kind": "collapse", "results": write(RESULTS.format(last="nc"), "results.csv")})["stripes"]
    assert [stripe[key] for key in (*COLUMNS[1:], "not_converged_pass_1", "not_converged_pass_2")] == [6, 1, 3, 1, 1, 1]
    assert (stripe["p_collapse_given_failure"]["pf"], stripe["p_collapse"]["pf"]) == (2 / 3, 4 / 6)
    assert stripe["converged_only"]["p_collapse_given_failure"]["pf"] == 1 / 2


def test_a_table_that_lacks_a_rerun_is_refused_with_the_list(phibeta, write, tmp_path):
    write(RESULTS.format(last=""), "results.csv")
    run = phibeta("run", write('kind = "collapse"\nresults = "results.csv"'), "--out", tmp_path / "out")
    assert (run.exit_code, "have no collapsed_pass_2" in run.stderr) == (2, True)
    assert (tmp_path / "out" / "reruns.csv").read_text() == "model_id,record_id,sa_g\n6,f,1.0\n"


@pytest.mark.parametrize("braces", ["together", "apart"])
def test_draws_are_correlated_and_stratified(braces):
    analyser = Job(FRAME, {"braces": braces}).study.simulation.analyser
    models, names, side = sampled_models(analyser, 2000, "lhs", 0), analyser.variables.names, "_2" * (braces == "apart")
    found = np.corrcoef(np.log(models.x))
    pairs = {
        (f"brace_Fy{side}", f"brace_Fu{side}"): 0.8,
        ("beam_theta_p", "beam_Lambda"): 0.44,
        ("column_theta_p", "beam_theta_p"): 0,
    }
    pairs |= {("column_theta_p", "column_theta_pc"): 0.69, ("column_theta_pc", "column_Lambda"): 0.67}
    for pair, rho in pairs.items():
        assert abs(found[tuple(map(names.index, pair))] - rho) < 4 * (1 - rho**2) / math.sqrt(2000)
    assert set(np.bincount(models.records)) == {200}
    assert (models.capacities[:, 0] == models.capacities[:, 1]).all() == (braces == "together")
    assert np.median(models.capacities) == pytest.approx(523.4, abs=0.5)


def test_two_passes_count_what_one_pass_with_fracture_would():
    job = Job(FRAME, {"properties.connection_strength": 1.1})
    stripes, analyser = job.run()["stripes"], job.study.simulation.analyser
    models = sampled_models(analyser, 100, "lhs", 0)
    for stripe in stripes:
        holding, breaking = (analyser.run(models, stripe["sa_g"], fracture).collapsed for fracture in (False, True))
        assert stripe["added_collapses"] == (breaking & ~holding).sum() > 0


def test_synthetic_motions_are_declared_and_threads_change_nothing():
    one, two = (run_study(FRAME, {"analysis.threads": threads}) for threads in (1, 2))
    assert one["stripes"] == two["stripes"]
    assert one["motions"]["synthetic"] and any("synthetic" in warning for warning in one["warnings"])


@needs_shared
def test_the_bands_on_the_far_field_records():
    result = run_study(RECORDS, {"analysis": {"samples": 5000, "seed": 1}})
    assert np.abs(column(result["median_model"], "collapses") - [0, 1, 9, 16, 26]).max() <= 4
    assert column(result, "collapses_pass_1") / 5000 == pytest.approx(
        np.array(TABLE_4_11["collapses_pass_1"]) / 1000, abs=0.11
    )
    assert column(result, "demand", "median") == pytest.approx([0.92, 1.07, 1.09, 1.10, 1.11], abs=0.05)
    q, reruns = column(result, "p_collapse_given_failure", "pf"), column(result, "survivors_d_exceeds_c")
    assert q[0] < 0.05 and 0.051 < q[1] < 0.170 and 0.232 < q[2] < 0.409
    # An independent implementation of the same model, also with 5,000 samples.
    for ours, theirs, count in (
        (q, [0, 0.14, 0.36, 0.45, 0.56], reruns),
        (reruns / 5000, [0.020, 0.083, 0.088, 0.084, 0.065], 5000),
        (column(result, "collapses_pass_1") / 5000, [0, 0.062, 0.234, 0.331, 0.529], 5000),
    ):
        assert (np.abs(ours - theirs) <= 3 * np.sqrt(2 * np.multiply(theirs, np.subtract(1, theirs)) / count)).all()


def test_table_4_10():
    demands, spreads = np.array([0.92, 1.07, 1.09, 1.10, 1.11]), np.array([0.10, 0.10, 0.10, 0.09, 0.09])
    risk = {"demand_by_intensity": {"sa_g": STRIPES, "median": demands, "dispersion": spreads}, "phi_over_gamma": 1}
    risk["connection"] = {"median": 1.35, "dispersion": 0.15}
    (trial,) = run_study(COUNTS, {"hazard": {"k0": 1e-3, "k": 2}, "risk": risk})["risk"]["trials"]
    assert (
        np.abs(np.subtract(trial["p_failure"], [0.02, 0.11, 0.12, 0.12, 0.13])) <= [0.005, 0.012, 0.005, 0.005, 0.005]
    ).all()


PULSES = [Motion(np.append(np.sin(np.linspace(0, 6 + n, 20)), np.zeros(80 + n)), 0.01, str(n)) for n in range(40)]
RECORD_FACTORS = np.exp(0.4 * stats.norm.ppf((np.arange(40) + 0.5) / 40))


def known_structure(motion, dt, fracture, sa_g, strength, force, C):
    """It collapses above its strength times the record's factor, or at 0.7 of that once its connection breaks."""
    capacity = strength * RECORD_FACTORS[len(motion) - 100] * (0.7 if fracture and force > C else 1)
    return sa_g > capacity, 0.01 * sa_g / capacity, [force]


KNOWN = {
    "kind": "collapse",
    "model": {"function": known_structure},
    "connections": {"D": "C"},
    "variables": {
        "strength": {"distribution": "lognormal", "median": 1.5, "dispersion": 0.3},
        "force": {"distribution": "lognormal", "median": 100, "dispersion": 0.12},
        "C": {"distribution": "lognormal", "median": 110, "dispersion": 0.16},
    },
    "records": PULSES,
    "period_s": 0.5,
    "stripes_g": [0.8, 1.2, 2.0],
    "analysis": {"samples": 2000},
}


def standing(sa_g):
    return stats.norm.sf(np.log(sa_g / 1.5 / RECORD_FACTORS) / 0.3).mean()


def test_a_model_of_ones_own_against_its_closed_form():
    result = run_study(KNOWN, {"analysis.method": "response-surface", "analysis.runs": 60, "analysis.terms": "linear"})
    for stripe, fitted in zip(result["stripes"], result["surrogate"]["without_fracture"]["stripes"], strict=True):
        level = stripe["sa_g"]
        assert_within_errors(stripe["p_collapse_given_failure"], 1 - standing(level / 0.7) / standing(level))
        assert_within_errors(stripe["p_failure"], stats.norm.cdf(math.log(100 / 110) / 0.2))
        assert fitted["p_collapse"]["pf"] == pytest.approx(1 - standing(level), abs=0.01)
    assert [one["capacity_g"] for one in result["ida"]["records"]] == pytest.approx(1.5 * RECORD_FACTORS, rel=0.006)
    route = result["surrogate"]["without_fracture"]
    assert list(route["dispersions"].values()) == pytest.approx([np.log(RECORD_FACTORS).std(), 0.3, 0], abs=0.005)
    assert (route["median_shift"], result["surrogate"]["with_fracture"]["median_shift"] < 0.95) == (
        pytest.approx(1, abs=0.005),
        True,
    )


@pytest.mark.parametrize("method", ["response-surface", "gaussian-process"])
def test_the_surrogate_route_on_the_frame_stands_beside_the_direct_one(method):
    result = run_study(FRAME, {"analysis.method": method, "analysis.runs": 80})
    for name in ("without_fracture", "with_fracture"):
        for one in result["surrogate"][name]["stripes"]:
            assert abs(one["p_collapse"]["pf"] - one["direct"]) < 4 * math.sqrt(0.25 / 100 + 0.25 / 80)
        assert result["surrogate"][name]["dispersion_shift"] > 0


def test_a_command_gets_the_scaled_motion_and_its_runs_are_stored(write, tmp_path):
    script = "import sys\npeak = max(abs(float(v)) for v in open('motion.txt'))\n"
    script += "if float(sys.argv[1]) > 115: sys.exit(1)\nprint(int(peak > 1e3), peak, peak)"
    model = {
        "command": [sys.executable, "-S", str(write(script, "s.py")), "{{force}}", "{{dt}}", "{{fracture}}"],
        "workers": 2,
    }
    changes = {
        "model": model | {"store": tmp_path / "runs"},
        "records": PULSES[:1],
        "stripes_g": [1.0],
        "analysis.samples": 8,
    }
    with pytest.raises(NoAnswerError, match="count-as-failure"):
        run_study(KNOWN, changes)
    changes["model"]["on_failure"] = "count-as-failure"
    first, again = run_study(KNOWN, changes), run_study(KNOWN, changes)
    (stripe,) = again["stripes"]
    assert stripe["demand"]["median"] == pytest.approx(PULSES[0].spectrum(0) / PULSES[0].spectrum(0.5))
    assert (stripe["collapses_pass_1"], stripe["not_converged_pass_1"], stripe["p_collapse"]["pf"]) == (0, 1, 1 / 8)
    assert (first["stripes"], again["model"]["runs_made"]) == (again["stripes"], 0)
    assert run_study(KNOWN, changes | {"records": PULSES[1:2]})["model"]["runs_made"] == 8


def test_the_fibre_model_meets_the_same_draws_and_agrees_on_a_pulse():
    opensees()
    pulse = Motion(np.sin(np.linspace(0, 4 * np.pi, 120)), 0.01)
    common = {"records": [pulse], "stripes_g": [0.6], "analysis.samples": 3, "properties.connection_strength": 0.8}
    fibre = run_study("collapse-opensees", common | {"model.store": False})["stripes"][0]
    embedded = run_study({"kind": "collapse", "frame": "frame-1"}, common)["stripes"][0]
    assert fibre["demand"]["median"] == pytest.approx(embedded["demand"]["median"], rel=0.05)
    assert (fibre["survivors_d_exceeds_c"], fibre["converged_only"]) == (embedded["survivors_d_exceeds_c"], None)


def test_a_protocol_drives_the_median_members():
    found = run_study(FRAME, {"protocol": {"drifts": [0.01, 0.02], "cycles": [2, 1]}})["protocol"]
    assert found["brace"] == pytest.approx(BracedFrame().drive("brace", found["drift"]))
    assert (max(found["drift"]), len(found["column"])) == (0.02, 351)


@pytest.mark.parametrize(
    ("study", "changes", "message"),
    [
        (FRAME, {"frame": {"height": 4000}}, "a frame of your own needs gravity"),
        (FRAME, {"properties.hinge_ratio": 0.1}, "Did you mean 'brace_hinge_ratio'"),
        (FRAME, {"properties.collapse_drift": 10}, "not a percentage"),
        (FRAME, {"variables.brace_Fy": {"distribution": "normal", "mean": 60, "cov": 0.9}}, "Truncate it"),
        (FRAME, {"counts": TABLE_4_11}, "does not go with"),
        (FRAME, {"analysis.method": "form"}, "method = 'form'"),
        (FRAME, {"analysis.samples": 1e8}, "the limit is 1,000,000"),
        (FRAME, {"risk": {}}, "needs a hazard"),
        (FRAME, {"records": PULSES}, "not both"),
        (COUNTS, {"counts": TABLE_4_11 | {"added_collapses": [0, 11, 360, 19, 14]}}, "entry 3: added collapses exceed"),
        (KNOWN, {"model.function": lambda motion, dt, force: (0, 0, force)}, "not given 'fracture'"),
        (KNOWN, {"model.function": lambda motion, dt, fracture, force: (0.03, 0, force)}, "comes first"),
        (KNOWN, {"analysis": {}}, "give analysis.samples"),
    ],
)
def test_bad_input_is_named(study, changes, message):
    with pytest.raises(InputError, match=message):
        run_study(study, changes)
