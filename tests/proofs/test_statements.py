"""Every registered statement is proved, can be met, and loses its proof when made false."""

import pickle

import pytest

from proofs.statement import check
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
