"""A vertical-motion study for reading."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..display import Table, beta_cell, formatted, run_note
from ..figures import Plot, Series, level
from ..study import variable_tables
from .assessment import CASES

Record = Mapping[str, Any]
_MOST_ON_TERMINAL = 30


def _label(member: Record) -> str:
    return f"{member['building']} {member['name']}".strip()


def effects_table(members: Sequence[Record]) -> Table:
    rows = [
        [_label(one), name, loading, effect["u"], effect["kappa"], formatted(effect["mean_ratio"], ".2f")]
        for one in members
        for name, action in one["actions"].items()
        for loading, effect in action["effects"].items()
    ]
    headings = ["member", "action", "loading", "u", "kappa", "mean / En"]
    return Table(
        "effects", "Largest earthquake effect (Frechet)", headings, rows, on_terminal=len(rows) <= _MOST_ON_TERMINAL
    )


def _members(result: Record) -> Table:
    members = result["members"]
    cases = [name for name in CASES if any(one["cases"][name] for one in members)]
    rows = [
        [
            _label(one),
            one["group"],
            label,
            *(one["cases"][name] and beta_cell(one["cases"][name][key]) for name in cases),
            *(formatted(one[name][key], ".3f") for name in ("beta_loss", "extra_factor")),
        ]
        for one in members
        for key, label in (("simulation", "sampled"), ("form", "FORM"))
    ]
    notes = ["Cases: I horizontal shaking; II with vertical; III also with 0.2 S_DS in the design; IV sized for drift."]
    if any(one["group"] == "column" for one in members):
        notes.append(
            f"Columns: phi {result['inputs']['column_phi']}, with {result['inputs']['column_variables']} variables."
        )
    headings = ["member", "group", "by", *(f"beta {name}" for name in cases), "loss, I - II", "x"]
    return Table("members", "Reliability", headings, rows, notes, len(rows) <= _MOST_ON_TERMINAL)


def vertical_tables(result: Record) -> list[Table]:
    quartiles = [
        [name, quantity, *(formatted(value, ".3f") for value in values.values())]
        for name, group in result["groups"].items()
        for quantity, values in group["simulation"].items()
        if values and len(result["members"]) > 1
    ]
    covering = [
        [name, one["members"], *(formatted(one["extra_factor"][key], ".3f") for key in ("simulation", "form"))]
        for name, one in result["groups"].items()
    ]
    notes = [
        f"A dead-load factor of {result['inputs']['dead']:g} + (0.2 + x) S_DS gives beta = "
        f"{result['target_beta']:g} to "
        f"{result['share_of_members']:.0%} of these members. It is no general factor.",
        run_note(result),
    ]
    return [
        effects_table(result["members"]),
        _members(result),
        *[Table("quartiles", "Quartiles, sampled", ["group", "of", "least", "25%", "median", "75%", "most"], quartiles)]
        * bool(quartiles),
        Table("extra_factor", "Extra factor x", ["group", "members", "sampled", "FORM"], covering, notes),
        *(table.in_files_only() for table in variable_tables(result["inputs"])),
    ]


def vertical_plots(result: Record) -> list[Plot]:
    members = result["members"]
    numbers = list(range(1, len(members) + 1))
    betas = [
        Series(
            f"case {name}",
            numbers,
            [one["cases"][name] and one["cases"][name]["simulation"]["beta"] for one in members],
            "points",
        )
        for name in CASES
        if any(one["cases"][name] for one in members)
    ]
    plots = [
        Plot(
            "beta",
            "Beta of each member",
            "member",
            "beta",
            [*betas, level("target", [0.5, len(members) + 0.5], result["target_beta"])],
        )
    ]
    if factors := sorted(x for one in members if (x := one["extra_factor"]["simulation"]) is not None):
        shares = [(index + 1) / len(factors) for index in range(len(factors))]
        series = [Series("", factors, shares, "both"), level("share asked for", factors, result["share_of_members"])]
        plots.append(Plot("extra_factor", "Members that an extra factor covers", "x", "share of members", series))
    return plots
