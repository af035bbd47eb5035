"""The peers, each a model on a solver. Each runs in a process of its own, since the solvers clash in one.

`python -m benchmarks.peers NAME SECONDS INSTANCE.json` prints the peer's own, uncertified bracket of the
robust optimum whenever that changes, so the last line is its answer.
"""

import json
import os
import sys
import threading
import time
from importlib.util import find_spec
from typing import NamedTuple

from benchmarks import arc_flow
from benchmarks.assignment import assignment_model
from benchmarks.commands import Record
from benchmarks.program import Declined, Solver
from benchmarks.solvers import cp_sat, highs, z3_optimize
from certificates import load_instance
from certificates.instance import Instance


class Peer(NamedTuple):
    package: str
    solve: Solver
    arc_flow: bool = False
    takes_start: bool = True


PEERS = {
    "cp-sat": Peer("ortools", cp_sat),
    "highs": Peer("highspy", highs),
    "z3": Peer("z3", z3_optimize, takes_start=False),
    "arc-flow-cp-sat": Peer("ortools", cp_sat, arc_flow=True),
    "arc-flow-highs": Peer("highspy", highs, arc_flow=True),
}
DEFAULT_PEERS = [name for name, peer in PEERS.items() if not peer.arc_flow]


def is_installed(name: str) -> bool:
    return find_spec(PEERS[name].package) is not None


def _answer(peer: Peer, instance: Instance, seconds: float) -> None:
    found: Record = {"lower": "0", "upper": None}
    began = time.perf_counter()

    def say(**news: str | None) -> None:
        found.update(news, seconds=time.perf_counter() - began)
        os.write(sys.stdout.fileno(), f"{json.dumps(found)}\n".encode())

    def stop() -> None:
        say()
        os._exit(0)

    # On a large graph a solver can overrun its limit by far, and an unfinished step has nothing to give.
    timer = threading.Timer(seconds, stop)
    try:
        if peer.arc_flow:
            timer.start()
            brackets = arc_flow.brackets(instance, peer.solve, began + seconds)
            for bracket in brackets:
                say(lower=str(bracket[0]), upper=str(bracket[1]))
        else:
            model = assignment_model(instance)
            model = model.with_start(peer.solve) if peer.takes_start else model
            began = time.perf_counter()
            for lower, upper in model.brackets(peer.solve, seconds):
                say(lower=str(lower), upper=None if upper is None else str(upper))
        say()
    except Declined as reason:
        say(declined=str(reason))
    finally:
        timer.cancel()


if __name__ == "__main__":
    _answer(PEERS[sys.argv[1]], load_instance(sys.argv[3]), float(sys.argv[2]))
