"""A stored result for reading: on the terminal, in files, in a report and as figures."""
