import pytest

from proofs.claims.ratios.algorithm import check as algorithm
from proofs.claims.ratios.algorithm import search
from proofs.runner.tasks import open_runner


@pytest.fixture(scope="package")
def runner():
    with open_runner(1) as opened:
        yield opened


@pytest.fixture
def short_search(monkeypatch):
    monkeypatch.setattr(search, "PATIENCE", 1)
    monkeypatch.setattr(algorithm, "FIRST_ROUND", 0.05)
    monkeypatch.setattr(algorithm, "SHRINKING_SECONDS", (1, 60))  # its tries are counted, and end sooner
