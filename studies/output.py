"""The files of `--out`."""

import csv
import io
import itertools
import json
import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TextIO

from ..sampling.errors import InputError
from ..sampling.work.checkpoint import write_durably
from .display import Shown, Table, cell_text
from .folder import next_earlier


def json_text(result: Mapping[str, Any]) -> str:
    return json.dumps(dict(result), indent=2, allow_nan=False) + "\n"


def write_csv(file: TextIO, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    def stored(cell: object) -> object:
        cell = cell.value if isinstance(cell, Shown) else cell
        # A spreadsheet would run text that starts like a formula.
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell

    csv.writer(file, lineterminator="\n").writerows(map(stored, row) for row in itertools.chain([headings], rows))


def _report(result: Mapping[str, Any], tables: Sequence[Table], figures: Mapping[str, str]) -> str:
    import jinja2

    template = (Path(__file__).parent / "report.html").read_text(encoding="utf-8")
    page = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(template)
    return page.render(result=result, tables=tables, figures=figures, cell_text=cell_text)


def write_results(
    folder: Path, result: Mapping[str, Any], tables: Sequence[Table], figures: Mapping[str, str]
) -> Path | None:
    """Write the files, each whole or not at all. Those that they replace move to a subfolder, which is returned."""
    files = {"result.json": json_text(result), "report.html": _report(result, tables, figures)}
    files |= {f"{name}.svg": figure for name, figure in figures.items()}
    for name, surrogate in getattr(result, "surrogates", {}).items():
        from ..surrogates.files import Surrogate, surrogate_text

        if isinstance(surrogate, Surrogate):
            files[f"surrogate-{name}.json"] = surrogate_text(surrogate)
    for table in tables:
        write_csv(text := io.StringIO(), table.headings, table.rows)
        files[f"{table.name}.csv"] = text.getvalue()
    replaced, earlier = [name for name in files if (folder / name).exists()], next_earlier(folder)
    try:
        with tempfile.TemporaryDirectory(dir=folder, prefix=".") as staging:
            for name, content in files.items():
                write_durably(Path(staging, name), content)
            # result.json goes first and comes last, so that wherever it stands the other files are its own.
            for name in replaced:
                earlier.mkdir(exist_ok=True)
                os.replace(folder / name, earlier / name)
            for name in reversed(files):
                os.replace(Path(staging, name), folder / name)
    except OSError as error:
        raise InputError(
            f"--out {folder}: cannot write the results ({error.strerror}). Mend that, and run it again with --resume."
        ) from None
    return earlier if replaced else None
