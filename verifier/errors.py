"""The ways in which a well-formed certificate can fail to verify."""


class Rejected(Exception):
    """A claim is false, or its evidence does not establish it. `at` is a JSON Pointer."""

    def __init__(self, reason: str, at: str = "") -> None:
        super().__init__(reason, at)
        self.reason = reason
        self.at = at


class Undecided(Exception):
    """Nothing is known either way, for the reason given."""


class OutOfScope(Undecided):
    """The Lean engine has no rule for something that the certificate uses."""


class OutOfWork(Exception):
    """The limit on checking work ran out, so nothing is known either way."""
