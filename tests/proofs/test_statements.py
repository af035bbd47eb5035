"""Every registered statement is proved, can be met, and loses its proof when made false."""

import os
import pickle

import pytest

from proofs.kernel import smt
from proofs.statement import check, establish, queries_of
from proofs.statements import registry


@pytest.mark.parametrize("label", registry())
def test_statement_holds_and_its_false_variants_do_not(label):
    statement = registry()[label]
    result = check(statement)
    assert result.reason == ""
    assert result.status == ("conditional" if result.assumes else "proved")
    assert result.steps and result.queries
    assert result.variants and all(variant.unprovable for variant in result.variants)
    expected = [variant.counterexample is not None for variant in statement.variants]
    assert [variant.refuted for variant in result.variants] == expected
    assert pickle.loads(pickle.dumps(result)) == result


def test_queries_are_settled_in_a_new_context_with_work_to_spare(monkeypatch):
    """The kernel falls back on a new context, so no proof depends on what was proved before it.

    New contexts are slow, so this asks every twentieth query. Set SCHEDCERT_ALL_QUERIES=1 to ask them all.
    """
    theorems = {label: establish(statement)[0] for label, statement in registry().items()}
    owners = {query: label for label, theorem in theorems.items() for query in queries_of(theorem)}
    monkeypatch.setattr(smt, "WORK_LIMIT", smt.WORK_LIMIT // 2)
    asked = list(owners.items())[:: 1 if os.environ.get("SCHEDCERT_ALL_QUERIES") else 20]
    assert len(asked) > 50
    assert {label for query, label in asked if smt.answer_alone(query) != "unsat"} == set()
