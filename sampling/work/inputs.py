"""Digests of the files that a study reads, by which a checkpoint knows that none has changed."""

import contextlib
import contextvars
import hashlib
from collections.abc import Iterator

_DIGESTS = contextvars.ContextVar[list[str] | None]("digests", default=None)


def noted(content: bytes) -> bytes:
    if (digests := _DIGESTS.get()) is not None:
        digests.append(hashlib.sha256(content).hexdigest())
    return content


@contextlib.contextmanager
def noting_inputs() -> Iterator[list[str]]:
    token = _DIGESTS.set(digests := list[str]())
    try:
        yield digests
    finally:
        _DIGESTS.reset(token)
