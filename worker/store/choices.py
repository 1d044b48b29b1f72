"""Reading choices that users saved under a name, with the headers that they were made for."""

import json
import time
from typing import Any, NamedTuple

from worker.store.connection import CHOICES_KEY, Connection
from worker.store.records import dumps


class Saved(NamedTuple):
    """One set of saved choices. `saved_at` is a Unix time."""

    name: str
    headers: list[str]
    choices: dict[str, Any]
    saved_at: float


class ChoiceStore:
    """Keeps saved choices in Redis, by name."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def save(self, name: str, headers: list[str], choices: dict[str, Any]) -> None:
        """Saves the choices, in place of any with this name."""
        self._connection.check_format()
        self._connection.ask("HSET", CHOICES_KEY, name, dumps([headers, choices, time.time()]))

    def all(self) -> list[Saved]:
        """Lists the saved choices, newest first."""
        texts = self._connection.ask("HGETALL", CHOICES_KEY)
        saved = [Saved(name, *json.loads(text)) for name, text in texts.items()]
        return sorted(saved, key=lambda each: -each.saved_at)

    def forget(self, name: str) -> None:
        """Deletes the choices with this name."""
        self._connection.ask("HDEL", CHOICES_KEY, name)
