"""Measure how many labelled inequalities get their verdict, and how fast.

    python -m tests.proofs.claims.inequalities.reach [FILE ...] [--time-limit SECONDS]

The exit code is 1 if a verdict contradicts its label, if its evidence is not confirmed, or if too few are
decided: a claims file needs every verdict, and a group of a list nine in ten.
"""

import argparse
import statistics
import sys
import time
from collections import defaultdict

from tests.support.inequalities import DATA, decide, labelled, replay_fault


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", default=sorted(DATA.glob("*.t*")))
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--only", default="", help="a part of the claim's text")
    parser.add_argument("--replay", action="store_true", help="also check the exported evidence")
    arguments = parser.parse_args()
    groups, wrong = defaultdict(list), 0
    for group, is_true, keys in (one for path in arguments.files for one in labelled(path)):
        if arguments.only not in keys["show"]:
            continue
        start = time.process_time()
        outcome = decide(keys, arguments.time_limit)
        seconds = time.process_time() - start
        right = outcome.status == ("proved" if is_true else "refuted")
        is_wrong = not right and outcome.status != "undecided"
        if arguments.replay and (unconfirmed := replay_fault(outcome)):
            print(f"{outcome.says}\n    {unconfirmed}")
            wrong += 1
        wrong += is_wrong
        groups[group].append((right, seconds))
        if not right or seconds > 1 or arguments.only:
            mark = "WRONG " if is_wrong else ""
            print(
                f"{mark}{outcome.status} in {seconds:.1f} s: {outcome.says}\n    {outcome.reason}", flush=True
            )
    for group, results in groups.items():
        rights, times = zip(*results, strict=True)
        figures = f"median {statistics.median(times):.2f} s, at most {max(times):.1f} s of CPU"
        needed = len(rights) - (0 if group.endswith(".toml") else len(rights) // 10)
        too_few = f"; TOO FEW, since {needed} are needed" if sum(rights) < needed else ""
        print(f"{group}: {sum(rights)} of {len(rights)}; {figures}{too_few}")
        wrong += bool(too_few)
    return int(wrong > 0 or not groups)


if __name__ == "__main__":
    sys.exit(main())
