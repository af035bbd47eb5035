"""A small adversary as a tree: a row for each reply of the rule, under the position that it answers."""

from collections.abc import Iterator
from itertools import islice

from verifier.adversary import MOST_DRAWN, Forced, Sizes, placed
from verifier.established import Established
from verifier.reports.templating import environment


def _rows(forced: Forced, place: int, loads: Sizes, depth: int) -> Iterator[tuple[int, str, bool]]:
    """The depth and the text of each row, and whether the adversary has won there."""
    job, onward, witness = forced.nodes[place]
    yield depth, f"loads {list(loads[::-1])}: send {job}", False
    for load in dict.fromkeys(loads[::-1]):
        after = placed(loads, load, job)
        if str(load) in onward:
            yield from _rows(forced, onward[str(load)], after, depth + 1)
        elif witness is not None:
            schedule = " | ".join(" + ".join(map(str, sizes)) or "0" for sizes in forced.witnesses[witness])
            ratio = f"{after[-1]}/{forced.game.optimum(forced.witnesses[witness])}"
            yield depth + 1, f"loads {list(after[::-1])}: ratio ≥ {ratio}, against {schedule}", True


def draw_tree(established: Established) -> str:
    """An SVG image, or nothing unless this is an adversary with few enough plays."""
    if not isinstance(established, Forced) or not established.nodes:
        return ""
    rows = list(islice(_rows(established, 0, (0,) * established.game.machines, 0), 2 * MOST_DRAWN + 1))
    return environment().get_template("tree.svg").render(rows=rows) if len(rows) <= 2 * MOST_DRAWN else ""
