"""One line of the comparison."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Row:
    """`published` is values with spaces between, or "> a", or "a to b". A row that does not reproduce has a `why`."""

    name: str
    published: str
    ours: object = None
    within: object = None  # one tolerance, or one for each value; or a percentage such as "1%"
    why: str = ""

    @property
    def values(self):
        return np.atleast_1d(np.asarray(self.ours, float))

    @property
    def agrees(self):
        if self.ours is None:
            return False
        match self.published.split():
            case [">", low]:
                printed = self.values.clip(float(low))
            case [low, "to", high]:
                printed = self.values.clip(float(low), float(high))
            case each:
                printed = np.array(each, float)
        assert printed.shape == self.values.shape, self.name
        allowed = np.abs(printed) * float(self.within[:-1]) / 100 if isinstance(self.within, str) else self.within
        return bool((np.abs(self.values - printed) <= allowed).all())

    def cells(self):
        if self.ours is None:
            return self.name, self.published, "", f"**No.** {self.why}"
        digits = max(len(text.partition(".")[2]) for text in self.published.split())
        digits += not (self.values == self.values.round(digits)).all()
        ours = " ".join("none" if np.isnan(x) else f"{x:.{digits}f}" for x in self.values)
        within = self.within if isinstance(self.within, str) else " or ".join(f"{x:g}" for x in np.unique(self.within))
        verdict = "Yes" if within == "0" else f"Within {within}"
        return self.name, self.published, ours, verdict if self.agrees else f"**No.** {self.why}"


def from_shared(function):
    """Marks a comparison whose inputs are too large to keep here."""
    function.needs_shared = True
    return function
