"""The checker of formulas. docs/formula-rules.md gives the format and the rules.

`reading` turns the claim's text into `terms`, and `certificate` makes the first `goals` of them. Each step
then reduces a goal by one of the `rules`. Nothing here searches, and no float decides anything.
"""

from verifier.formulas.certificate import check

__all__ = ["check"]
