"""Check that imports run downward only, and that every package is listed for installation."""

import ast
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parent.parent
BELOW = {
    "sampling": set(),
    "surrogates": {"sampling"},
    "limitstates": {"sampling"},
    "studies": {"sampling", "surrogates", "limitstates"},
}


def faults(path: Path) -> Iterator[str]:
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if not isinstance(node, ast.Import | ast.ImportFrom):
            continue
        module = getattr(node, "module", None)
        for name in [module] if module else [alias.name for alias in node.names]:
            top, level = name.split(".")[0], getattr(node, "level", 0)
            if level == 0 and top in {"phibeta", *BELOW}:
                yield f"{path}:{node.lineno}: import {name} relatively"
            elif level > len(package) and top not in {package[0], *BELOW[package[0]]}:
                yield f"{path}:{node.lineno}: {package[0]} may not import {top}"


def main() -> None:
    sources = [path for floor in BELOW for path in (ROOT / floor).rglob("*.py")]
    found = [fault for path in sources for fault in faults(path)]
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    packages = {".".join(("phibeta", *path.relative_to(ROOT).parts[:-1])) for path in sources}
    found += [f"pyproject.toml does not list {package}" for package in packages - set(listed)]
    print("\n".join(found) or f"The layering holds in {len(sources)} files.")
    sys.exit(bool(found))


main()
