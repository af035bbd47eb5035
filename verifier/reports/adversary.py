"""A small adversary as a tree: a row for each reply of the rule, under the position that it answers."""

from collections.abc import Iterator
from html import escape
from itertools import islice

from verifier.adversary import MOST_DRAWN, Forced, Sizes, placed
from verifier.established import Established

_ROW, _INDENT, _LETTER = 22, 22, 8  # pixels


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
    if not (
        isinstance(established, Forced) and established.nodes and established.game.machines <= MOST_DRAWN
    ):
        return ""
    rows = list(islice(_rows(established, 0, (0,) * established.game.machines, 0), 2 * MOST_DRAWN + 1))
    if len(rows) > 2 * MOST_DRAWN:
        return ""
    parts, latest = [], {}
    for row, (depth, text, won) in enumerate(rows):
        x, y = 10 + depth * _INDENT, 12 + row * _ROW
        latest[depth], colour = y, "#1e7444" if won else "#22262b"
        if depth:
            parts.append(
                f'<path d="M{x - _INDENT} {latest[depth - 1] + 4}V{y}H{x}" fill="none" stroke="#8a929c"/>'
            )
        parts.append(f'<circle cx="{x}" cy="{y}" r="4" fill="{colour}"/>')
        parts.append(f'<text x="{x + 10}" y="{y + 4}" fill="{colour}">{escape(text)}</text>')
    width = 30 + max(depth * _INDENT + len(text) * _LETTER for depth, text, _ in rows)
    size = f'width="{width}" height="{len(rows) * _ROW + 4}" font-family="monospace" font-size="13"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(parts)}</svg>'
