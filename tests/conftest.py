import pytest
from typer.testing import CliRunner

from phibeta.studies.cli import app


@pytest.fixture
def phibeta():
    """Run the command in this process."""
    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def write(tmp_path):
    def write_file(text, name="study.toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write_file
