"""The 22 random variables (Song 2021, Table 3.3), each as a ratio to its nominal value."""

# The kernels read the rows in this order.
_OF_DEMAND = ("d", "bf", "tf", "tw", "Ry", "N", "B", "g", "D", "L", "W", "E", "fc", "f_grout", "th_b")
INTEGRATED = ("tp", "Fy_plate", "d_rod", "Fu_rod")  # they enter the capacities alone
VARIABLES = (*_OF_DEMAND, "th_c", "th_t", "th_r", *INTEGRATED)

# Bias and CoV.
_COMMON = {
    "d": (0.999, 0.002),
    "bf": (0.998, 0.004),
    "tf": (1.04, 0.025),
    "tw": (1.04, 0.025),
    "Ry": (1.0, 0.05),
    "N": (1.0, 0.025),
    "B": (1.0, 0.04),
    "g": (1.0, 0.05),
    "D": (1.05, 0.10),
    "L": (1.0, 0.25),
    "W": (0.78, 0.37),
    "E": (1.0, 0.60),
    "fc": (1.235, 0.145),
    "f_grout": (1.0, 0.13),
    "th_b": (1.07, 0.16),
    "tp": (1.0, 0.03),
    "d_rod": (1.0, 0.085),
}
_PLATE_STEEL = {"A36": (1.39, 0.07), "A572-50": (1.16, 0.07)}
_ROD_STEEL = {"36": (1.19, 0.16), "55": (1.13, 0.12), "105": (1.1, 0.09)}
# Model errors are ratios to one demand model's output, so each set belongs to its approach.
_DG1_ERRORS = {"th_c": (0.88, 0.19), "th_t": (0.99, 0.12), "th_r": (0.99, 0.12)}
_FULL_BEARING_ERRORS = {"th_c": (0.74, 0.20), "th_t": (1.1, 0.14), "th_r": (1.1, 0.14)}
_FAMILIES = {"L": "gumbel", "W": "gumbel", "E": "lognormal", "Fu_rod": "lognormal"}


def statistics(approach: str, plate_grade: str, rod_grade: str) -> dict[str, tuple[str, float, float]]:
    """The distribution, bias and CoV of each."""
    moments = _COMMON | (_DG1_ERRORS if approach == "DG1" else _FULL_BEARING_ERRORS)
    moments |= {"Fy_plate": _PLATE_STEEL[plate_grade], "Fu_rod": _ROD_STEEL[rod_grade]}
    return {name: (_FAMILIES.get(name, "normal"), *moments[name]) for name in VARIABLES}
