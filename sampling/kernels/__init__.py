"""The compiled road: (seed, sample index) -> design -> normal scores -> Cholesky -> marginals -> model -> tallies."""
