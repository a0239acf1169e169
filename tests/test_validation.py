import pytest
from validation import SOURCES

from support import needs_shared


@pytest.mark.parametrize(
    "compare",
    [
        pytest.param(one, id=f"{source.TITLE}: {one.__name__}", marks=[needs_shared] * hasattr(one, "needs_shared"))
        for source in SOURCES
        for one in source.COMPARISONS
    ],
)
def test_published_figures_reproduce_or_say_why_not(compare):
    rows = list(compare())
    assert rows and not [(row.name, row.published, row.ours) for row in rows if row.agrees == bool(row.why)]
