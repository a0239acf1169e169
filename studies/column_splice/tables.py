"""A column splice study for reading."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..display import Table, formatted, run_note
from ..figures import Plot, Series, fragility_series
from ..study import variable_tables

Record = Mapping[str, Any]
_BEST = 3


def input_tables(inputs: Record) -> list[Table]:
    keys = list(dict.fromkeys(key for splice in inputs["splices"] for key in splice))
    table = Table("splices", "Splices", keys, [[splice.get(key) for key in keys] for splice in inputs["splices"]])
    return [table, *variable_tables(inputs, "Variables, as ratios to nominal values")]


def _all(result: Record) -> list[Record]:
    return [*result["splices"], *filter(None, [result["first_fracture"]])]


def _capacities(result: Record) -> Table:
    rows = [
        [
            one["name"],
            formatted(found["mean"], ".1f"),
            formatted(found["cov"], ".1%"),
            *(formatted(found[key], ".1f") for key in ("p0.1", "p5", "median", "p95")),
        ]
        for one in result["splices"]
        for found in [one["capacity_mpa"]]
    ]
    return Table(
        "capacity",
        "Fracture stress (MPa)",
        ["splice", "mean", "CoV", "0.1%", "5%", "median", "95%"],
        rows,
        [run_note(result)],
    )


def _rankings(result: Record) -> list[Table]:
    def row(name: str, rank: int, one: Record) -> list[object]:
        tests = [
            formatted((one["sufficiency"].get(key) or {}).get("p_value"), ".2f") for key in ("magnitude", "distance_km")
        ]
        return [
            name,
            rank,
            one["name"],
            *(formatted(one[key], ".3f") for key in ("b", "dispersion", "relative_sufficiency_bits")),
            *tests,
        ]

    rows = [
        row(one["name"], *ranked)
        for one in _all(result)
        if one["cloud"]
        for ranked in enumerate(one["cloud"]["ranking"], 1)
    ]
    headings = ["splice", "rank", "intensity", "b", "dispersion", "bits over Sa(T1)", "p, magnitude", "p, distance"]
    notes = [
        "The bits are only log2 of the ratio of dispersions. The test of sufficiency is the p-values: under 0.05 fails."
    ]
    best = [one for one in rows if one[1] in range(_BEST + 1) or one[2] == "Sa(T1)"]
    return [
        Table("best_intensities", "Intensity measures", headings, best, notes),
        Table("intensities", "Every intensity measure", headings, rows, on_terminal=False),
    ] * bool(rows)


def _fragilities(splice: Record) -> Iterator[tuple[str, str, Record, Record | None]]:
    for fit in splice["cloud"]["fits"] if splice["cloud"] else ():
        label = f"cloud, {fit['components']}"
        yield (
            label + ", if standing" * bool(fit["collapse"]),
            fit["intensity"],
            fit["fragility"],
            fit["at_mean_capacity"],
        )
        if fit["collapse"]:
            yield f"{label}, collapse", fit["intensity"], fit["collapse"], None
    for key, label in (("stripes", "stripes"), ("ida", "IDA")):
        if splice[key] and splice[key]["fragility"]:
            yield label, "Sa(T1)", splice[key]["fragility"], splice[key].get("at_mean_capacity")


def _fragility_table(result: Record) -> list[Table]:
    rows = [
        [
            one["name"],
            source,
            measure,
            *(formatted((fit or {}).get(key), ".3f") for fit in fits for key in ("median_g", "dispersion")),
        ]
        for one in _all(result)
        for source, measure, *fits in _fragilities(one)
    ]
    notes = ["The last two hold the capacity at its mean. Medians on different intensity measures do not compare."]
    notes += [
        f"{one['name']}: vertical shaking changes the median on {measure} by {ratio - 1:+.1%}."
        for one in _all(result)
        for measure, ratio in ((one["cloud"] or {}).get("vertical_median_ratio") or {}).items()
    ]
    headings = ["splice", "from", "intensity", "median (g)", "dispersion", "fixed median", "fixed dispersion"]
    return [Table("fragility", "Fragility", headings, rows, notes)] * bool(rows)


def _risks(result: Record) -> list[Table]:
    rows = [
        [
            one["name"],
            found.get("site", "hazard curve"),
            found["fragility_from"],
            *(
                formatted(found.get(key), style)
                for key, style in (
                    ("p_pulse", ".3f"),
                    ("median_g", ".3f"),
                    ("annual_rate", ".3e"),
                    ("return_period_yr", ",.0f"),
                )
            ),
            formatted(found["p_fracture_50yr"]["pf"], ".2%"),
        ]
        for one in _all(result)
        for found in (*filter(None, [one["risk"]]), *(one["near_fault"] or ()))
    ]
    headings = ["splice", "site", "fragility", "P(pulse)", "median (g)", "annual rate", "return period", "in 50 years"]
    return [
        Table("risk", "Risk of fracture", headings, rows, ["This is fracture of a splice, not collapse of the frame."])
    ] * bool(rows)


def splice_tables(result: Record) -> list[Table]:
    inputs = [table.in_files_only() for table in input_tables(result["inputs"])]
    return [_capacities(result), *_rankings(result), *_fragility_table(result), *_risks(result), *inputs]


def _plots_of(splice: Record, index: int) -> Iterator[Plot]:
    name = splice["name"]
    if cloud := splice["cloud"]:
        fits = [fit for fit in cloud["fits"] if fit["intensity"] == cloud["intensity"]]
        series = [
            Series(fit["components"], fit["points"]["intensity_g"], fit["points"]["peak_tension_mpa"], "points")
            for fit in fits
        ]
        ends = [min(series[0].x), max(series[0].x)]
        series.append(Series("fit", ends, [fits[0]["a"] * x ** fits[0]["b"] for x in ends], "guide"))
        demand = "peak tension (MPa)" if "capacity_mpa" in splice else "largest demand over capacity"
        yield Plot(f"cloud_{index}", f"Cloud: {name}", f"{cloud['intensity']} (g)", demand, series, "xy")
        curves = [(fit["components"], fit["curve"]) for fit in fits]
        series = [Series(key, one["intensity_g"], one["mean"], "line", one["low"], one["high"]) for key, one in curves]
        yield Plot(
            f"fragility_{index}",
            f"Fragility, with the 5% to 95% band of capacity: {name}",
            f"{cloud['intensity']} (g)",
            "P(fracture)",
            series,
        )
    if on_sa := [
        (source, fit)
        for source, measure, fit, _ in _fragilities(splice)
        if measure == "Sa(T1)" and "cloud" not in source
    ]:
        series = [fragility_series(source, fit, 3 * on_sa[0][1]["median_g"]) for source, fit in on_sa]
        yield Plot(f"scaled_{index}", f"Fragility from scaled records: {name}", "Sa(T1) (g)", "P(fracture)", series)
    if sites := splice["near_fault"]:
        for key, title, label, log in (
            ("annual_rate", "Near-fault hazard", "annual rate of exceedance", "xy"),
            ("p_pulse", "Chance of a pulse", "P(pulse | Sa)", "x"),
        ):
            series = [Series(site["site"], site["curve"]["sa_g"], site["curve"][key]) for site in sites[:10]]
            yield Plot(f"{key}_{index}", f"{title}: {name}", "Sa(T1) (g)", label, series, log)


def splice_plots(result: Record) -> list[Plot]:
    series = [Series(one["name"], *one["capacity_mpa"]["cdf"].values()) for one in result["splices"][:10]]
    plots = [Plot("capacity", "Fracture stress", "stress (MPa)", "probability", series)]
    return plots + [plot for index, one in enumerate(_all(result)[:4], 1) for plot in _plots_of(one, index)]
