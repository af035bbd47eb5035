"""A theorem whose hypotheses leave only an empty range is true, and gets a warning."""

from pathlib import Path

from proofs import audit

SLIP = (Path(__file__).parents[2] / "data/wrong-verdicts/theorems/only_empty.py.txt").read_text()
MORE = """
@theorem(assume=[n >= 0, m >= 0, n * m == 0], show=Sum(n, p) + Sum(m, p) == Sum(m, p) + Sum(n, p))
def either_may_be_filled(proof): pass
@theorem(assume=[n >= 0, Some(m, lambda i: p(i) > 0), n + m <= 1], show=Sum(n, p) == 0)
def only_sums(proof): proof.have(n == 0)
@theorem(assume=[n == 0], show=n * n == 0)
def no_range(proof): pass
@theorem(assume=[n >= 50], show=Sum(n, p) <= Sum(n, p) + 1, example={n: 50})
def large(proof): pass
"""


def test_only_a_range_that_is_always_empty_is_warned_of(tmp_path):
    (tmp_path / "slip.py").write_text(SLIP + MORE)
    outcomes = audit(tmp_path / "slip.py")
    assert [outcome.status for outcome in outcomes] == ["proved"] * 5
    warned = {outcome.id: outcome.reason for outcome in outcomes if outcome.reason}
    assert list(warned) == ["half_the_average", "only_sums"]
    assert all("nothing with n ≥ 1 that meets" in reason for reason in warned.values())
