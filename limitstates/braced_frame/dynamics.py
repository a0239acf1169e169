"""The frame's response to a ground motion, by central differences.

M u'' + c u' + (P1 - P2) cos(alpha) + 2 (Mcol + Mbeam) / h - W u / h = -M ag
"""

from typing import NamedTuple

from ...sampling.arrays import Floats
from ...sampling.kernels.jit import inlined, kernel
from .brace import Brace, BraceState, elongated, face_strain
from .fatigue import Count, counted, fresh_count, is_spent
from .hinge import Hinge, fresh_hinge, rotated

HISTORY = ("drift", "brace_1", "brace_2", "column", "beam")


class Story(NamedTuple):
    mass: float
    damping: float
    height: float
    cosine: float
    gravity_load: float
    collapse_drift: float
    time_step: float


class Member(NamedTuple):
    """A brace as it runs. Once it or its connection has broken, it carries nothing either way."""

    state: BraceState
    cycles: Count
    earlier_force: float
    peak: float
    whole: bool


@inlined
def _member(b: Brace, stack: Floats) -> Member:
    return Member(
        BraceState(0.0, b.first_bow, 0.0, b.first_bow), fresh_count(stack, b.fatigue_m, b.fatigue_e0), 0.0, 0.0, True
    )


@inlined
def _moved(b: Brace, member: Member, stack: Floats, elongation: float, strength: float) -> Member:
    if not member.whole:
        return member
    state = elongated(b, member.state, elongation, 2 * member.state.force - member.earlier_force)
    count = counted(member.cycles, stack, face_strain(b, state), b.fatigue_m, b.fatigue_e0)
    peak = max(member.peak, state.force)
    if is_spent(count) or state.force > strength:
        return Member(BraceState(0.0, 0.0, 0.0, 0.0), count, 0.0, peak, False)
    return Member(state, count, member.state.force, peak, True)


@inlined
def _brace(p: Floats) -> Brace:
    return Brace(p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7], p[8], p[9], p[10], p[11], p[12])


@inlined
def _hinge(p: Floats) -> Hinge:
    return Hinge(p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7])


@kernel
def respond(
    p: Floats,
    first_strength: float,
    second_strength: float,
    motion: Floats,
    scale: float,
    stacks: Floats,
    history: Floats,
) -> tuple[float, float, float, float]:
    """1 if it collapsed, else 0; its peak drift; and each brace's peak tension. `history` may have no rows.

    `p` holds the story, both braces and both hinges, end to end: tuples would take longer to pass than to analyse.
    """
    story, strengths = Story(p[0], p[1], p[2], p[3], p[4], p[5], p[6]), (first_strength, second_strength)
    braces, hinges = (_brace(p[7:]), _brace(p[20:])), (_hinge(p[33:]), _hinge(p[41:]))
    inertia, drag = story.mass / story.time_step**2, 0.5 * story.damping / story.time_step
    yielding, per_height, push = 1 / (inertia + drag), 1 / story.height, story.mass * scale
    first_stack, second_stack = stacks[0], stacks[1]
    first, second = _member(braces[0], first_stack), _member(braces[1], second_stack)
    column, beam = fresh_hinge(hinges[0]), fresh_hinge(hinges[1])
    u, before, peak = 0.0, -0.5 * scale * motion[0] * story.time_step**2, 0.0
    for step in range(len(motion)):
        drift = u * per_height
        peak = max(peak, abs(drift))
        if not abs(drift) < story.collapse_drift:
            return 1.0, abs(drift), first.peak, second.peak
        first = _moved(braces[0], first, first_stack, u * story.cosine, strengths[0])
        second = _moved(braces[1], second, second_stack, -u * story.cosine, strengths[1])
        column, beam = rotated(hinges[0], column, drift), rotated(hinges[1], beam, drift)
        if len(history):
            history[0, step], history[1, step], history[2, step] = drift, first.state.force, second.state.force
            history[3, step], history[4, step] = column.moment, beam.moment
        rest = 2 * (column.moment + beam.moment) * per_height - story.gravity_load * drift + push * motion[step]
        carried = (2 * inertia * u - (inertia - drag) * before - rest) * yielding
        u, before = carried - (first.state.force - second.state.force) * (story.cosine * yielding), u
    return 0.0, peak, first.peak, second.peak
