"""The user's own solver: a function or a command, run in parallel, with every finished run stored."""
