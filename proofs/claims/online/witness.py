"""Read an adversary from a file: a certificate of ours, or a graph in Böhm and Simon's DOT.

There a node with `player=adv` has one edge, to a node with `player=alg` and a `next_item`. That has an edge
for each placement that the adversary answers, and if it has none, a packing `optimal` of the jobs sent.
"""

import gzip
import lzma
import re
import zlib
from collections import defaultdict
from contextlib import nullcontext
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from certificates.errors import Malformed, printable, quote
from certificates.files import parse_json
from certificates.limits import DEFAULT_LIMITS
from certificates.shapes import choice
from proofs.claims.online.strategy import Evidence, filled
from verifier.adversary import PROMISED, Game, Sizes, Witness, placed, read_adversary

MOST_BYTES = 128 * 2**20  # once unpacked
_UNPACKERS: dict[bytes, Any] = {b"\xfd7": lzma.open, b"\x1f\x8b": gzip.open}
_COMMENT = r"\s*+(?:(?://|#).*+\s*+|/\*(?s:.*?)\*/\s*+)*+"
_OPENING = re.compile(rf"{_COMMENT}(?:strict\s+)?digraph\b[^{{]*+\{{")
_CLOSING = re.compile(rf"(?<![0-9{{])\}}{_COMMENT}\Z")  # and not the end of a machine in a packing
_STATEMENT = re.compile(
    rf'{_COMMENT}(?:"?(\w++)"?(?:\s*+->\s*+"?(\w++)"?|\s*+=\s*+"?([\w.]++)"?)?\s*+(?:\[([^]]*+)\])?\s*+;?|(\}})|)'
)
_ATTRIBUTE = re.compile(r'\b(\w++)\s*+=\s*+(?:"([^"]*+)"|(\w++))')
_NUMBER = "[0-9]{1,18}"
_PACKING = re.compile(rf"\((?:\s*+\{{(?:\s*+{_NUMBER}\b\s*+,?)*+\s*+\}}\s*+,?)*+\s*+\)")


class _Vertex(NamedTuple):
    loads: Sizes
    job: int  # 0 where the adversary is to move
    packing: str


def _text(path: str) -> str:
    try:
        with open(path, "rb") as file, _UNPACKERS.get(file.peek(2)[:2], nullcontext)(file) as unpacked:
            data: bytes = unpacked.read(MOST_BYTES + 1)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise Malformed(f"the file is damaged or cut short: {printable(str(error))}") from None
    if len(data) > MOST_BYTES:
        raise Malformed(f"the file is past the limit of {MOST_BYTES // 2**20} MiB, once unpacked")
    return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")


def _line(text: str, place: int) -> str:
    return f"line {text.count(chr(10), 0, place) + 1}"


def _whole(text: str, name: str, least: int) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19 and int(text) >= least):
        raise Malformed(f"expected a whole number from {least} for {name}, but found {quote(text)}")
    return int(text)


class _Graph:
    def __init__(self, text: str, start: int) -> None:
        self.header: dict[str, int] = {}
        self.vertices: dict[str, _Vertex] = {}
        self.edges: dict[str, list[str]] = defaultdict(list)
        self.labels: dict[str, str] = {}  # of the last edge out of each node
        loads = cache(lambda text: tuple(sorted(_whole(load, "a load", 0) for load in text.split())))

        @cache
        def vertex(attributes: str) -> _Vertex:
            given = {key: quoted or bare for key, quoted, bare in _ATTRIBUTE.findall(attributes)}
            if given.get("player") not in ("adv", "alg") or "loads" not in given:
                raise Malformed("a node needs loads, and player=adv or player=alg")
            if "optimal" in given and not _PACKING.fullmatch(given["optimal"]):
                raise Malformed('expected a packing such as optimal="({2,1}, {3})"')
            job = _whole(given.get("next_item", ""), "next_item", 1) if given["player"] == "alg" else 0
            return _Vertex(loads(given["loads"]), job, given.get("optimal", ""))

        label = cache(
            lambda text: "".join(a or b for key, a, b in _ATTRIBUTE.findall(text or "") if key == "next")
        )
        try:
            for statement in _STATEMENT.finditer(text, start):
                name, target, value, attributes, end = statement.groups()
                if target:
                    self.edges[name].append(target)
                    self.labels[name] = label(attributes)
                elif not name:
                    break
                elif value and name in ("BINS", "S"):
                    self.header[name] = _whole(value, name, 1)
                elif name in self.vertices:
                    raise Malformed(f"the node {quote(name)} is there twice")
                elif not value and name not in ("graph", "node", "edge"):
                    self.vertices[name] = vertex(attributes or "")
            rest = text[statement.end() :].strip()
            if rest or not end:
                raise Malformed(f"cannot read {quote(rest, 40)}")
        except Malformed as error:
            raise Malformed(error.reason, _line(text, statement.end() - 1)) from None

    def in_order(self) -> list[str]:
        """Each node before those that it leads to."""
        entering = dict.fromkeys(self.vertices, 0)
        for name, targets in self.edges.items():
            for target in targets:
                if name not in entering or target not in entering:
                    raise Malformed("one of these nodes is missing", f"edge {name} -> {target}")
                entering[target] += 1
        order = [name for name, count in entering.items() if not count]
        for name in order:
            for target in self.edges.get(name, ()):
                entering[target] -= 1
                if not entering[target]:
                    order.append(target)
        if len(order) < len(entering):
            before = {end: name for name, targets in self.edges.items() if entering[name] for end in targets}
            name = next(iter(before))
            while name in before:  # going backwards must come round
                name = before.pop(name)
            raise Malformed("the graph has a cycle through this node", f"node {name}")
        return order

    def move(self, name: str) -> str | None:
        """The node at which the rule replies to the job that the adversary sends here, if it sends one."""
        targets, vertex = self.edges.get(name), self.vertices[name]
        if not targets and not vertex.job:
            return None
        after = self.vertices[targets[0]] if targets and len(targets) == 1 and not vertex.job else None
        if not (targets and after and after.job and after.loads == vertex.loads):
            raise Malformed(
                "expected player=adv, and one edge to player=alg with equal loads", f"node {name}"
            )
        if self.labels[name] not in ("", str(after.job)):
            raise Malformed("the edge's next is not its target's next_item", f"edge {name} -> {targets[0]}")
        return targets[0]


def _from_dot(text: str, start: int) -> tuple[Game, Evidence]:
    if not _CLOSING.search(text.rstrip()[-1000:]):
        raise Malformed("the file is cut short, with no closing }", _line(text, len(text.rstrip())))
    graph = _Graph(text, start)
    for key in (key for key in ("BINS", "S") if key not in graph.header):
        raise Malformed(f"the graph does not state {key}")
    order, vertices, machines = graph.in_order(), graph.vertices, graph.header["BINS"]
    roots = (
        name for name in order if len(vertices[name].loads) == machines and not any(vertices[name].loads)
    )
    first = next(filter(None, map(graph.move, (name for name in roots if not vertices[name].job))), None)
    if first is None:
        raise Malformed(f"no node sends a job to {machines} empty machines")
    names = [name for name in order[order.index(first) :] if vertices[name].job]
    number, packings = {name: k for k, name in enumerate(names)}, dict[str, int]()
    nodes: list[Evidence] = [{} for _ in names]
    for name in reversed(names):
        (loads, job, packing), node = vertices[name], nodes[number[name]]
        node["job"], onward = job, {}
        for target in graph.edges.get(name, ()):
            # An edge answers the placement that gives its target's loads, if there is one.
            after, later = vertices[target].loads, graph.move(target)
            load = next((old for old, new in zip(loads, after, strict=False) if old != new), None)
            if later and load is not None and placed(loads, load, job) == after:
                onward[str(load)] = number[later]
                if "witness" not in node and "witness" in nodes[number[later]]:
                    node["witness"] = nodes[number[later]]["witness"]  # it packs these jobs, and later ones
        if packing:
            node["witness"] = packings.setdefault(packing, len(packings))
        if onward:
            node["next"] = onward
    witnesses: list[Witness] = [
        [list(map(int, re.findall(_NUMBER, sizes))) for sizes in one.split("}")[:-1]] for one in packings
    ]
    game = Game(machines, "optimum", Fraction(0), graph.header["S"])
    return game, {"nodes": nodes, "witnesses": witnesses}


def from_file(game: Game, path: str) -> Evidence:
    """The file's own ratio is ignored. An adversary that keeps to an optimum can also keep to a total."""
    text = _text(path)
    if opening := _OPENING.match(text):
        theirs, evidence = _from_dot(text, opening.end())
    elif text.lstrip().startswith("{"):
        document = parse_json(text)
        choice(document, "", "format", ["schedcert/1"])
        choice(document, "", "kind", ["adversary"])
        theirs, evidence = read_adversary(document, DEFAULT_LIMITS)[0], document["evidence"]
    else:
        raise Malformed('expected a certificate in JSON, or a DOT file that opens with "digraph {"', "line 1")
    if theirs.machines != game.machines:
        raise Malformed(f"the adversary is for {theirs.machines} machines, and the claim for {game.machines}")
    evidence.pop("promise", None)
    if game.knows not in PROMISED:
        return evidence
    if theirs.knows == game.knows:
        return {"promise": theirs.promise} | evidence
    if theirs.knows != "optimum":
        raise Malformed(f"the adversary promises no {game.knows}")
    total = game.machines * theirs.promise
    return (
        {"promise": total} | evidence | {"witnesses": [filled(one, total) for one in evidence["witnesses"]]}
    )
