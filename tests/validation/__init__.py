"""The sources' published figures beside ours. The tests check these rows, and `make validation` prints them."""

from . import base_plate, capacity_design, collapse, overdesign, sac, splices, vertical

SOURCES = (base_plate, capacity_design, collapse, splices, overdesign, sac, vertical)
