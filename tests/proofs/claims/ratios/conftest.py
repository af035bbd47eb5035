import pytest

from proofs.claims.ratios.algorithm import check as algorithm
from proofs.claims.ratios.algorithm import search


@pytest.fixture
def short_search(monkeypatch):
    monkeypatch.setattr(search, "PATIENCE", 1)
    monkeypatch.setattr(algorithm, "FIRST_ROUND", 0.05)
