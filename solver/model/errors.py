"""The errors that Dueline raises on purpose."""

from collections.abc import Iterable


class DuelineError(Exception):
    """A fault whose message is written for the user."""


class InputError(DuelineError, ValueError):
    """Jobs or options that cannot be used. `needs` names the reading options that could cure it."""

    def __init__(self, message: str, *, needs: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.needs = frozenset(needs)
