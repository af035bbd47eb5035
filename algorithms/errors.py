"""The one failure of `certify` that is neither bad input nor a bug."""


class Unmet(Exception):
    """No schedule was shown to meet what was asked (exit code 1)."""
