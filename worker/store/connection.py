"""Talks to Redis: the keys, the script that makes each change atomic, and errors in the user's terms."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from worker.address import check_url, without_password
from worker.errors import QueueError, Unavailable

FORMAT = 2

FORMAT_KEY, BATCHES_KEY, WORKERS_KEY = "dueline:format", "dueline:batches", "dueline:workers"
CHOICES_KEY = "dueline:choices"
MAIN, EXPRESS = "main", "express"
TICKET_QUEUES = {MAIN: "dueline:tickets:main", EXPRESS: "dueline:tickets:express"}

FULL = (
    "Redis has no memory left for this batch, so it was not accepted. Earlier results are intact. "
    "Delete old batches, or raise maxmemory."
)


def batch_key(batch: str, part: str) -> str:
    return f"dueline:batch:{batch}:{part}"


def reads(client: Any) -> Any:
    """A pipeline, but no transaction: a full Redis refuses even one that only reads."""
    return client.pipeline(transaction=False)


class Connection:
    def __init__(self, url: str) -> None:
        check_url(url)
        self.address = without_password(url)
        self._is_embedded = url.startswith("unix:")
        try:
            # One more try replaces a connection that died with a restart. Every command here can safely repeat.
            self._redis: Any = redis.Redis.from_url(
                url, decode_responses=True, socket_connect_timeout=3, socket_timeout=15, retry=Retry(NoBackoff(), 1)
            )
        except ValueError:
            raise QueueError(f"The options after ? in the address of {self.address} are not valid.") from None
        self._script = self._redis.register_script(files(__package__).joinpath("changes.lua").read_text())

    @contextmanager
    def open(self) -> Iterator[Any]:
        """The client, with its errors turned into QueueError."""
        try:
            yield self._redis
        except redis.AuthenticationError:
            raise QueueError(f"Redis at {self.address} refused the password. Check DUELINE_REDIS_URL.") from None
        except (redis.ConnectionError, redis.TimeoutError) as error:
            cure = "Start `dueline up` with the same data folder." if self._is_embedded else "Check that it is running."
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                cure = "Its certificate is not trusted: add ?ssl_ca_certs=/path/to/ca.pem to the address."
            raise Unavailable(f"Redis cannot be reached at {self.address}. {cure}") from None
        except redis.OutOfMemoryError:
            raise Unavailable(FULL) from None
        except redis.RedisError as error:
            raise self._explained(str(error)) from None

    def change(self, name: str, *arguments: str | float) -> Any:
        """Runs one function of changes.lua."""
        with self.open():
            return self._script(args=[FORMAT, name, *arguments])

    def check_format(self) -> None:
        with self.open() as client:
            stored = client.get(FORMAT_KEY)
        if stored and stored not in map(str, range(1, FORMAT + 1)):
            raise self._explained("NEWER_FORMAT")

    def _explained(self, error: str) -> QueueError:
        if "NEWER_FORMAT" in error:
            return QueueError(
                f"The batches at {self.address} were stored by a newer Dueline; this one knows format {FORMAT}. "
                "Nothing was changed. Upgrade Dueline to open them."
            )
        if "MISCONF" in error:
            return Unavailable(
                "Redis cannot write to its disk, which is probably full, so nothing new is accepted. "
                "Earlier results are intact. Free some space, and work goes on by itself."
            )
        if "OOM " in error or "maxmemory" in error:
            return Unavailable(FULL)
        return Unavailable(f"Redis at {self.address} refused a command. Dueline needs Redis 7 or later. {error[-200:]}")
