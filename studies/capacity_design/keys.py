"""The keys of a capacity-design study."""

from typing import Any

from pydantic import StrictBool

from ...sampling.errors import InputError, positive
from ...sampling.fragility import Fragility
from ..hazard_files import HazardSection
from ..schema import CommonKeys, Section


class FragilitySection(Section):
    median_g: Any
    dispersion: Any

    def fragility(self) -> Fragility:
        if (dispersion := positive("fragility.dispersion", self.dispersion)) > 2:
            raise InputError(f"fragility.dispersion = {dispersion:g} is too large. It is a fraction.")
        return Fragility(positive("fragility.median_g", self.median_g), dispersion)


class CapacityDesignKeys(CommonKeys):
    component: Any = None
    demand_case: str | None = None
    factors: Any = None
    correlations: Any = None
    modes: dict[str, list[str]] | None = None
    demand_factors: list[str] | None = None
    series: StrictBool = True

    procedure: str = "simplified"
    hazard: HazardSection
    period_s: Any = None
    sa_mce_g: Any = None
    r_mu: Any = None
    sa_y_g: Any = None
    stories: Any = None
    response_modification: Any = None
    demand_by_intensity: Any = None
    added_collapse_probability: Any = 0.001
    p_collapse_given_failure: Any = 1.0
    ramp: StrictBool | None = None
    fragility: FragilitySection | None = None

    phi: Any = None
    gamma: Any = None
    trial: Any = None
    cases: Any = None
