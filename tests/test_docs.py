import re
import tomllib
from pathlib import Path

import pytest

from phibeta.limitstates.operations import FUNCTIONS
from phibeta.sampling.distributions import FAMILIES
from phibeta.sampling.estimators import METHODS
from phibeta.studies import run_study

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/surrogates.md", "docs/solvers.md", "docs/collapse.md"]
)
def test_python_examples_run(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", ["README.md", "docs/studies.md"])
def test_study_examples_run(page):
    (text,) = blocks(page, "toml")
    assert run_study(tomllib.loads(text))["system"]["status"] == "ok"


@pytest.mark.parametrize("page", ["docs/calibration.md", "docs/capacity-design.md"])
def test_calibration_examples_find_a_factor(page):
    for text in (text for text in blocks(page, "toml") if text.startswith("kind")):
        assert run_study(tomllib.loads(text))["factor"]["outcome"] == "found"


def test_the_collapse_example_gives_a_risk():
    (text,) = blocks("docs/collapse.md", "toml")
    assert len(run_study(tomllib.loads(text), {"synthetic.count": 20})["risk"]["trials"]) == 3


@pytest.mark.parametrize("kind", ["column-splice", "column-overdesign", "sac-confidence", "vertical-motion"])
def test_assessment_examples_run(kind):
    (text,) = blocks(f"docs/{kind}.md", "toml")
    result = run_study(tomllib.loads(text))
    assert result["kind"] == kind and result.figures()


def test_every_method_family_and_function_is_documented():
    words = set(re.findall(r"[\w-]+", "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("docs/*.md"))))
    assert {*METHODS, *FAMILIES, *FUNCTIONS} <= words
