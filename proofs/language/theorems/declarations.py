"""How a user declares variables, recursions, lemmas and theorems."""

import inspect
import sys
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, wraps
from typing import Any

from proofs.kernel import (
    REAL,
    Implies,
    Refused,
    Sort,
    Symbol,
    Term,
    Theorem,
    Value,
    cast,
    define,
    recursive,
    substitute,
    variable,
)
from proofs.language.checking.statement import Record, Statement, Variant, establish
from proofs.language.tactics.steps import ground
from proofs.language.theorems.context import AS_WRITTEN, Block, Context, Hints
from proofs.language.theorems.failure import Place, here
from proofs.language.theorems.proof import Proof


@dataclass(frozen=True)
class Declared:
    statement: Statement
    place: Place
    file: str  # the one whose top level was running, which is not `place`'s if a helper made the theorem


DECLARED: list[Declared] = []
Hypotheses = Mapping[str, Term] | Sequence[Term] | Term


def variables(names: str, sort: Sort) -> tuple[Term, ...]:
    """A variable for each name in a list such as "n m"."""
    return tuple(variable(name, sort) for name in names.replace(",", " ").split())


def named(name: str, term: Term) -> Term:
    """`term`, abbreviated as name(its variables), so that a statement that repeats it stays readable."""
    variables = sorted(term.free, key=lambda free: str(free.data[0]))

    def body(*values: Term) -> Term:
        return substitute(term, dict(zip(variables, values, strict=True)))

    body.__name__ = name
    slots = [inspect.Parameter(free.data[0], inspect.Parameter.POSITIONAL_ONLY) for free in variables]
    vars(body)["__signature__"] = inspect.Signature(slots)
    return define(*(free.sort for free in variables))(body)(*variables) if variables else term


def recursion(
    *sorts: Sort, start: Value, sort: Sort = REAL, name: str = ""
) -> Callable[[Callable[..., Value]], Symbol]:
    """Decorator: f(x…, k) is `start` for k ≤ 0, and f(x…, k + 1) is `step(x…, k, f(x…, k))`.

    `sorts` are those of x…, and `start` may be a Python function of them.
    """

    def declare(step: Callable[..., Value]) -> Symbol:
        if len(inspect.signature(step).parameters) != len(sorts) + 2:
            raise Refused(f"{step.__name__} needs a parameter for each sort, then k, then its value at k")

        def base(*fixed: Term) -> list[Value]:
            return [start(*fixed) if callable(start) and not isinstance(start, Term) else start]

        doc = " ".join((step.__doc__ or "").split())
        return recursive(
            {name or step.__name__: sort}, sorts, base, wraps(step)(lambda *values: [step(*values)]), [doc]
        )[0]

    return declare


def _numbered(assume: Hypotheses) -> Mapping[str, Term]:
    if isinstance(assume, Mapping):
        return assume
    listed = [assume] if isinstance(assume, Term | bool) else assume
    return {f"h{number}": formula for number, formula in enumerate(listed, 1)}


def _script(function: Callable[[Proof], object], place: Place) -> Callable[[Record], Theorem]:
    if inspect.isgeneratorfunction(function) or len(inspect.signature(function).parameters) != 1:
        raise Refused(f"{function.__name__} must be a plain function of one parameter, `proof`")

    reached: dict[Record, list[Block]] = {}

    def prove(record: Record) -> Theorem:
        context, model, end = Context(record), record.model, replace(place, part="the conclusion")
        if model and [*map(id, model.hypotheses.values())] == [*map(id, record.hypotheses.values())]:
            context.blocks = reached[model]  # the statement's own steps, towards another conclusion
        else:
            function(Proof(context))
            reached[record] = context.blocks
        return context.freed(context.show(record.conclusion, Hints(end)), end)

    return prove


def theorem(
    *,
    assume: Hypotheses = (),
    show: Term,
    example: Mapping[Term, Any] | None = None,
    variants: Sequence[Variant] = (),
    name: str | None = None,
    kind: str = "theorem",
    says: str | None = None,
    notes: Sequence[str] = (),
    unchecked: Sequence[str] = (),
) -> Callable[[Callable[[Proof], object]], Statement]:
    """Decorator: for all values of the variables, `assume` implies `show`. The function is the proof.

    Its name is the theorem's id unless `name` is, and its docstring says the theorem in words unless `says`
    does. `example` gives values that meet the hypotheses; those that it leaves out are searched for. Each of
    `variants` must be false. `unchecked` is what the theorem's source also claims, and this does not.
    """
    place = here()
    frames = traceback.walk_stack(sys._getframe())
    file = next((frame.f_code.co_filename for frame, _ in frames if frame.f_code.co_name == "<module>"), "")

    def sentences(given: Sequence[str]) -> tuple[str, ...]:
        return (given,) if isinstance(given, str) else tuple(map(str, given))

    def declare(function: Callable[[Proof], object]) -> Statement:
        made = Statement(
            function.__name__ if name is None else name,
            str(kind),
            " ".join(str(says or function.__doc__ or "").split()),
            _numbered(assume),
            show,
            _script(function, place),
            example or {},
            tuple(variants),
            sentences(notes),
            sentences(unchecked),
        )
        DECLARED.append(Declared(made, place, file))
        return made

    return declare


def _curried(value: Any, sort: Sort) -> Value:
    """A table may be given as a Python function of both its indices."""
    if inspect.isfunction(value) and isinstance(sort, tuple) and isinstance(sort[1], tuple):
        slots = inspect.signature(value).parameters.values()
        if sum(slot.default is slot.empty for slot in slots) == 2:
            return lambda i: lambda j: value(i, j)
    return cast(value, sort)


def lemma(
    parameters: Sequence[Term] = (), *, assume: Hypotheses = (), show: Term
) -> Callable[[Callable[[Proof], object]], Callable[..., Theorem]]:
    """Decorator: a fact for other proofs to cite. It is proved on first use, and has no verdict of its own.

    A call takes a value for each of `parameters`, and then perhaps a dictionary that replaces other
    variables. It returns the fact that `assume` implies `show` for those values.
    """
    place = here()

    def declare(function: Callable[[Proof], object]) -> Callable[..., Theorem]:
        name, script = function.__name__, _script(function, place)
        stated = Statement(name, "lemma", "", _numbered(assume), show, script, {}, ())
        bare = isinstance(assume, Term) or not stated.hypotheses
        written = stated.formula if not bare else Implies(assume, show) if isinstance(assume, Term) else show

        @cache
        def general() -> Theorem:
            return ground(written, establish(stated)[0])

        @wraps(function)
        def instance(*values: Any) -> Theorem:
            *given, others = values if values and isinstance(values[-1], Mapping) else (*values, {})
            if len(given) != len(parameters):
                raise Refused(f"{name} takes {len(parameters)} arguments, not {len(given)}")
            replaced = {**others} | {
                slot: _curried(value, slot.sort) for slot, value in zip(parameters, given, strict=True)
            }
            fact = general().where(replaced)
            AS_WRITTEN[fact] = substitute(written, replaced), bool(stated.hypotheses)
            return fact

        vars(instance)["general"] = general  # the lemma about its own variables
        return instance

    return declare
