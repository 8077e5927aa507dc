"""Where our time goes, found by looking at the stack every few milliseconds."""

import signal
import time
from contextlib import contextmanager

STAGES = {
    "mesh and checks": ["dec.mesh.mesh.Mesh.__init__", "schemes.curl_div.problem.CurlDiv.__init__"],
    "topology": ["dec.algebra.reduction", "topology.spaces", "topology.groups", "topology.trees"],
    "data": [
        "schemes.curl_div.compatibility",
        "schemes.curl_div.loads",
        "topology.hodge.splitting.load_of",
    ],
    "assembly": ["dec.forms.assembly.gram"],
    "solver's set-up": [f"dec.systems.projection.Projection.{f}" for f in ("__init__", "prepared")],
    "solves": ["dec.systems.projection.Projection.solve"],
}
"""The beginnings of the names of functions. The first stage that is on the stack counts."""

REST = "the rest"


def stage(frame):
    names = []
    while frame:
        names.append(f"{frame.f_globals.get('__name__')}.{frame.f_code.co_qualname}")
        frame = frame.f_back
    running = (s for s, starts in STAGES.items() if any(n.startswith(tuple(starts)) for n in names))
    return next(running, REST)


@contextmanager
def sampled():
    """Gives each stage's seconds. A sample waits for compiled code, and stands for all of it."""
    seconds, last = dict.fromkeys([*STAGES, REST], 0.0), time.perf_counter()

    def sample(_, frame):
        nonlocal last
        before, last = last, time.perf_counter()
        seconds[stage(frame)] += last - before
        signal.setitimer(signal.ITIMER_REAL, 0.01)

    previous = signal.signal(signal.SIGALRM, sample)
    signal.setitimer(signal.ITIMER_REAL, 0.01)
    try:
        yield seconds
    finally:
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
