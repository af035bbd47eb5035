"""Terms and goals from text. The letters i, j, k, m and n are integers, and `zeta(s, a)` may be written."""

from verifier.formulas.goals import members
from verifier.formulas.reading import Parser
from verifier.formulas.terms import call, variable

SCOPE = {name: variable("integer" if name in "ijkmn" else "real", name) for name in "abcijkmnpqrtuxyz"}
MORE = {
    "zeta": (2, lambda s, a: call("zeta", a, data=s.data)),
    "whole": (1, lambda a: call("whole", a)),
    "if": (3, lambda *args: call("if", *args)),
}


def term(text, is_condition=False):
    parser = Parser(text, SCOPE, lgamma=True)
    parser.functions |= MORE
    return parser.read(is_condition)[0]


def formula(text):
    """`? t` says that t is undefined."""
    return call("undefined", term(text.strip()[1:])) if text.strip()[0] == "?" else term(text, True)


def goal(text):
    return tuple(member for one in text.split(";") if one.strip() for member in members(formula(one)))
