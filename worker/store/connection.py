"""Talks to Redis: the keys, the script that makes each change atomic, and errors in the user's terms."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.resources import files
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from worker.address import check_url, without_password
from worker.errors import Demoted, QueueError, Unavailable

FORMAT = 5

FORMAT_KEY = "dueline:format"
BATCHES_KEY = "dueline:batches"
WORKERS_KEY = "dueline:workers"
CHOICES_KEY = "dueline:choices"
COMPILING_KEY = "dueline:compiling"
MAIN = "main"
EXPRESS = "express"
TICKET_QUEUES = {MAIN: "dueline:tickets:main", EXPRESS: "dueline:tickets:express"}

FULL = (
    "Redis has no memory left for this batch, so it was not accepted. Earlier results are intact. "
    "Delete old batches, or raise maxmemory."
)
_START_OUR_SERVER = "Start `dueline up` with the same data folder, or under Compose the service `redis`."


def batch_key(batch: str, part: str) -> str:
    """Returns the key of one part of a batch."""
    return f"dueline:batch:{batch}:{part}"


class Connection:
    """A pool of connections to one Redis, which threads may share."""

    def __init__(self, url: str) -> None:
        check_url(url)
        self.address = without_password(url)
        self._is_on_a_socket = url.startswith("unix:")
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
        """Yields the client, and turns its errors into QueueError."""
        try:
            yield self._redis
        except redis.BusyLoadingError:
            raise self._explained("LOADING") from None
        except (redis.ReadOnlyError, redis.exceptions.MasterDownError):
            raise self._explained("READONLY") from None
        except redis.exceptions.NoPermissionError as error:
            raise self._explained(f"NOPERM {error}") from None
        except redis.AuthenticationError:
            raise QueueError(f"Redis at {self.address} refused the password. Check DUELINE_REDIS_URL.") from None
        except (redis.ConnectionError, redis.TimeoutError) as error:
            cure = _START_OUR_SERVER if self._is_on_a_socket else "Check that it is running."
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                cure = "Its certificate is not trusted: add ?ssl_ca_certs=/path/to/ca.pem to the address."
            raise Unavailable(f"Redis cannot be reached at {self.address}. {cure}") from None
        except redis.OutOfMemoryError:
            raise Unavailable(FULL) from None
        except redis.RedisError as error:
            raise self._explained(str(error)) from None

    def ask(self, *command: Any) -> Any:
        """Returns the answer to one command."""
        with self.open() as client:
            return client.execute_command(*command)

    def read(self, *commands: tuple[Any, ...]) -> Any:
        """Returns the answers to several commands. It is no transaction, which a full Redis refuses even for reads."""
        with self.open() as client:
            pipeline = client.pipeline(transaction=False)
            for command in commands:
                pipeline.execute_command(*command)
            return pipeline.execute()

    def change(self, name: str, *arguments: str | float) -> Any:
        """Runs one function of changes.lua."""
        with suppress(Demoted), self.open():
            return self._script(args=[FORMAT, name, *arguments])
        with self.open():  # on a new connection
            return self._script(args=[FORMAT, name, *arguments])

    def check_format(self) -> None:
        """Raises QueueError if Redis is away, or holds a newer format than this program knows."""
        with self.open() as client:
            asking = client.pipeline(transaction=False).get(FORMAT_KEY).execute_command("HELLO")
            stored, about = asking.execute(raise_on_error=False)
            if isinstance(stored, redis.RedisError):
                stored = client.get(FORMAT_KEY)  # raises it, unless it has passed
            if "replica" in (about.values() if isinstance(about, dict) else about if isinstance(about, list) else ()):
                self._reconnect()  # it still answers reads, but may never catch up
        if stored and stored not in map(str, range(1, FORMAT + 1)):
            raise self._explained("NEWER_FORMAT")

    def info(self, section: str) -> dict[str, Any]:
        """Returns a section of INFO, which is empty on the hosts that forbid that command."""
        with self.open() as client, suppress(redis.ResponseError):
            return dict(client.info(section))
        return {}

    def setting(self, name: str) -> str | None:
        """Returns one of Redis's settings, or None on the hosts that forbid CONFIG."""
        with self.open() as client, suppress(redis.ResponseError):
            return dict(client.config_get(name)).get(name)
        return None

    def _reconnect(self) -> None:
        self._redis.connection_pool.disconnect(inuse_connections=False)

    def _explained(self, error: str) -> QueueError:
        if re.search("READONLY|MASTERDOWN|NOREPLICAS|UNBLOCKED|read ?only replica", error):
            self._reconnect()  # by now the address may lead to the new primary
            return Demoted(
                f"Redis at {self.address} is a replica at the moment, as during a failover. Work goes on once the "
                "address leads to a primary."
            )
        if "LOADING" in error:
            return Unavailable(f"Redis at {self.address} is loading its data. Work goes on in a moment.")
        if "NOPERM" in error:
            return Unavailable(
                f"Redis at {self.address} does not let this user do all that Dueline needs. {error[-200:]}"
            )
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
