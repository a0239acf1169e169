"""Ground motions: their spectra, and a stochastic model of them."""
