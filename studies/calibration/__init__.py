"""Calibration of partial factors. `criteria` and `trials` are the core that every kind of sweep shares."""
