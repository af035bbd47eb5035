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
from typing import Any

from certificates.errors import Malformed, printable, quote
from certificates.files import parse_json
from certificates.limits import DEFAULT_LIMITS
from proofs.claims.online.strategy import Evidence, evidence_of, filled
from verifier.adversary import PROMISED, Game, Sizes, placed, read_adversary

MOST_BYTES = 128 * 2**20  # once unpacked
_UNPACKERS: dict[bytes, Any] = {b"\xfd7": lzma.open, b"\x1f\x8b": gzip.open}
_GAP = r"(?:\s++|(?://|#).*+|/\*(?s:.*?)\*/)*+"
_OPENING = re.compile(rf"{_GAP}(?:strict\s+)?digraph\b[^{{]*+\{{")
_CLOSING = re.compile(rf"(?<![0-9{{])\}}{_GAP}\Z")  # and not the end of a machine in a packing
_STATEMENT = re.compile(rf'{_GAP}(?:"?(\w++)"?\s*+(?:(->|=)\s*+"?([\w.]++)"?\s*+)?(?:\[([^]]*+)\])?\s*+;?)?')
_ATTRIBUTE = re.compile(r'\b(\w++)\s*+=\s*+"?+((?<=")[^"]*+|\w++)')
_NUMBER = re.compile("[0-9]{1,18}")
_PACKING = re.compile(rf"\((?:\s*+\{{(?:\s*+{_NUMBER.pattern}\b\s*+,?)*+\s*+\}}\s*+,?)*+\s*+\)")

Vertex = tuple[Sizes, int, str]  # the loads; the job, or 0 where the adversary is to move; and the packing
Edges = dict[str, list[tuple[str, str]]]  # from a node to each target, with the edge's `next` if it has one


def _text(path: str) -> str:
    try:
        with open(path, "rb") as file, _UNPACKERS.get(file.peek(2)[:2], nullcontext)(file) as unpacked:
            data: bytes = unpacked.read(MOST_BYTES + 1)
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        raise Malformed(f"the file is damaged or cut short: {printable(str(error))}") from None
    if len(data) > MOST_BYTES:
        raise Malformed(f"the file is past the limit of {MOST_BYTES // 2**20} MiB, once unpacked")
    return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")


def _whole(text: str, name: str, least: int) -> int:
    if not _NUMBER.fullmatch(text) or int(text) < least:
        raise Malformed(f"expected a whole number from {least} for {name}, but found {quote(text)}")
    return int(text)


def _parse(text: str, start: int) -> tuple[dict[str, int], dict[str, Vertex], Edges]:
    header, vertices, place = dict[str, int](), dict[str, Vertex](), len(text)
    edges: Edges = defaultdict(list)
    loads = cache(lambda text: tuple(sorted(_whole(load, "a load", 0) for load in text.split())))
    label = cache(lambda attributes: dict(_ATTRIBUTE.findall(attributes)).get("next", ""))

    @cache
    def vertex(attributes: str) -> Vertex:
        given = dict(_ATTRIBUTE.findall(attributes))
        if given.get("player") not in ("adv", "alg") or "loads" not in given:
            raise Malformed("a node needs loads, and player=adv or player=alg")
        if "optimal" in given and not _PACKING.fullmatch(given["optimal"]):
            raise Malformed('expected a packing such as optimal="({2,1}, {3})"')
        job = _whole(given.get("next_item", ""), "next_item", 1) if given["player"] == "alg" else 0
        return loads(given["loads"]), job, given.get("optimal", "")

    try:
        if not _CLOSING.search(text[-1000:]):
            raise Malformed("the file is cut short, with no closing }")
        for statement in _STATEMENT.finditer(text, start):
            (name, sign, value, attributes), place = statement.groups(""), statement.end()
            if sign == "->":
                edges[name].append((value, label(attributes)))
            elif not name:
                break
            elif sign and name in ("BINS", "S"):
                header[name] = _whole(value, name, 1)
            elif name in vertices:
                raise Malformed(f"the node {quote(name)} is there twice")
            elif not sign and name not in ("graph", "node", "edge"):
                vertices[name] = vertex(attributes)
        if not _CLOSING.match(text, place):
            raise Malformed(f"cannot read {quote(text[place : place + 41], 40)}")
    except Malformed as error:
        raise Malformed(error.reason, f"line {text.count(chr(10), 0, place) + 1}") from None
    for key in (key for key in ("BINS", "S") if key not in header):
        raise Malformed(f"the graph does not state {key}")
    return header, vertices, edges


def _moves(vertices: dict[str, Vertex], edges: Edges) -> dict[str, str]:
    """Where each of the adversary's nodes leads. The total load grows in each round, so there is no cycle."""
    for name, targets in edges.items():
        for target, label in targets:
            if name not in vertices or target not in vertices:
                raise Malformed("one of these nodes is missing", f"edge {name} -> {target}")
            (loads, job, _), (after, sent, _) = vertices[name], vertices[target]
            if job and (sent or sum(after) <= sum(loads)):
                why = "expected an edge to player=adv with more load, so that there is no cycle"
                raise Malformed(why, f"edge {name} -> {target}")
            if not job and (not sent or after != loads or len(targets) > 1 or label not in ("", str(sent))):
                why = "expected one edge, to player=alg with its loads and item, so that there is no cycle"
                raise Malformed(why, f"edge {name} -> {target}")
    return {name: targets[0][0] for name, targets in edges.items() if not vertices[name][1]}


def _from_dot(text: str, start: int) -> tuple[Game, Evidence]:
    header, vertices, edges = _parse(text, start)
    moves, packings = _moves(vertices, edges), dict[str, int]()
    names = sorted(dict.fromkeys(moves.values()), key=lambda name: sum(vertices[name][0]))
    if not names or len(first := vertices[names[0]][0]) != header["BINS"] or any(first):
        raise Malformed(f"no node sends a job to {header['BINS']} empty machines")

    @cache
    def chosen(loads: Sizes, job: int, after: Sizes) -> str:
        """An edge answers the placement that gives its target's loads, if there is one."""
        load = next((old for old, new in zip(loads, after, strict=False) if old != new), loads[0])
        return str(load) if placed(loads, load, job) == after else ""

    number = {name: place for place, name in enumerate(names)}
    nodes: list[Evidence] = [{"job": vertices[name][1], "next": {}} for name in names]
    for name, node in zip(names[::-1], nodes[::-1], strict=True):
        loads, job, packing = vertices[name]
        for target, _ in edges.get(name, ()):
            if target in moves and loads and (load := chosen(loads, job, vertices[target][0])):
                later = node["next"][load] = number[moves[target]]
                if "witness" in nodes[later]:  # it packs these jobs, and later ones
                    node.setdefault("witness", nodes[later]["witness"])
        if packing:
            node["witness"] = packings.setdefault(packing, len(packings))
    witnesses = [[list(map(int, _NUMBER.findall(held))) for held in one.split("}")[:-1]] for one in packings]
    return Game(header["BINS"], "optimum", Fraction(0), header["S"]), {"nodes": nodes, "witnesses": witnesses}


def from_file(game: Game, path: str) -> Evidence:
    """The file's own ratio is ignored. An adversary that keeps to an optimum can also keep to a total."""
    text = _text(path).rstrip()
    if opening := _OPENING.match(text):
        theirs, evidence = _from_dot(text, opening.end())
    elif text.lstrip().startswith("{"):
        document = parse_json(text)
        theirs, evidence = read_adversary(document, DEFAULT_LIMITS)[0], document["evidence"]
    else:
        raise Malformed('expected a certificate in JSON, or a DOT file that opens with "digraph {"', "line 1")
    if theirs.machines != game.machines:
        raise Malformed(f"the adversary is for {theirs.machines} machines, and the claim for {game.machines}")
    promise, nodes, witnesses = theirs.promise, evidence["nodes"], evidence["witnesses"]
    if (theirs.knows, game.knows) == ("optimum", "total"):
        promise *= game.machines
        witnesses = [filled(witness, promise) if witness else [] for witness in witnesses]
    elif game.knows in PROMISED and theirs.knows != game.knows:
        raise Malformed(f"the adversary promises no {game.knows}")
    return evidence_of(game._replace(promise=promise), nodes, witnesses)
