import pytest

from proofs.claims.file import audit_claims
from proofs.runner.tasks import open_runner
from tests.support.claims import SEVEN_JOBS


@pytest.fixture(scope="module")
def runner():
    with open_runner(1) as opened:
        yield opened


@pytest.fixture
def check(runner, tmp_path, monkeypatch):
    monkeypatch.setenv("SCHEDCERT_CACHE", str(tmp_path / "cache"))
    (tmp_path / "seven.txt").write_text(SEVEN_JOBS)

    def audited(text, seconds=600, **functions):
        (tmp_path / "claims.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return audit_claims(str(tmp_path / "claims.toml"), runner, functions=functions, time_limit=seconds)

    return audited
