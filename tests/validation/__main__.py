"""Writes docs/validation.md."""

import sys
from pathlib import Path

from support import SHARED

from . import SOURCES

OPENING = """# Validation

Each source's published figures stand beside ours, with the reason where they differ. `make validation` computes this
page, and the tests check the same rows. A note says where an input was fitted or inferred. Checks against closed
forms, SciPy and OpenSees are in the tests, and the public benchmarks under [Performance](performance.md#rare-events).
"""

if not SHARED.is_dir():
    sys.exit("The page needs the far-field records and the sources' input tables in ../shared. The tests do not.")
summary, sections = ["| Topic | Rows that reproduce | Rows that do not |", "|---|---|---|"], []
for source in SOURCES:
    rows = [row for compare in source.COMPARISONS for row in compare()]
    for row in (row for row in rows if row.agrees == bool(row.why)):
        sys.exit(f"{source.TITLE}: the verdict on '{row.name}' is out of date: {row.values}")
    agreeing, anchor = sum(row.agrees for row in rows), source.TITLE.lower().replace(" ", "-")
    summary.append(f"| [{source.TITLE}](#{anchor}) | {agreeing} | {len(rows) - agreeing} |")
    lines = ["| Quantity | Published | Ours | Reproduces |", "|---|---|---|---|"]
    lines += ["| " + " | ".join(cell.replace("|", "\\|") for cell in row.cells()) + " |" for row in rows]
    sections.append(f"## {source.TITLE}\n\n{source.__doc__.strip()}\n\n" + "\n".join(lines) + "\n")
page = "\n".join([OPENING, "\n".join(summary) + "\n", *sections])
(Path(__file__).parents[2] / "docs" / "validation.md").write_text(page, encoding="utf-8")
