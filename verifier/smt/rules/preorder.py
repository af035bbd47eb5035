"""The open cases of a tree that is listed in preorder, without recursion."""

from collections.abc import Iterator, Sequence
from typing import Generic, TypeVar

from verifier.errors import Rejected
from verifier.smt.goals import Note, Proving

Open = TypeVar("Open")
Step = TypeVar("Step")


class Preorder(Generic[Open, Step]):
    """Iterating gives each case once. A case that is not closed appends its own cases to `waiting`."""

    def __init__(self, root: Open, steps: Sequence[Step], at: str) -> None:
        self.waiting: list[Iterator[Open]] = [iter([root])]
        self._unread, self._at = enumerate(steps), at

    def __iter__(self) -> Iterator[Open]:
        while self.waiting:
            if (case := next(self.waiting[-1], None)) is None:
                self.waiting.pop()
            else:
                yield case

    def step_for(self, name: str) -> Proving[tuple[int, Step]]:
        """The next step and its place, for the case with this name."""
        for place, step in self._unread:
            yield Note(f"{self._at}/{place}: {type(step).__name__.lower()}, in {name}")
            return place, step
        raise Rejected(f"the steps end, but {name} is still open", self._at)
