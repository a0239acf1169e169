"""A single-story braced frame with one degree of freedom, for nonlinear dynamic analysis."""
