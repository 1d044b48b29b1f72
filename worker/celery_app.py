"""The Celery app and its one task.

A message is a ticket: "there is work". Which work is decided in the store when the ticket is used, so the order is
fair at that moment, and a lost or repeated message does no harm.
"""

import contextlib
import ctypes
import multiprocessing
import ssl
from typing import Any
from urllib.parse import quote

from celery import Celery, signals
from kombu.exceptions import OperationalError
from redis import RedisError
from redis.connection import parse_url

from worker.errors import Unavailable
from worker.runner import UnitRunner
from worker.store.connection import TICKET_QUEUES, Connection
from worker.store.leases import claim

_TASK = "dueline.work"

# Shared with the pool's processes, so that a shutdown need not wait for a long proof.
_leaving = multiprocessing.RawValue(ctypes.c_bool, False)


@signals.worker_shutting_down.connect
def _start_leaving(**_: Any) -> None:
    _leaving.value = True


def make_app(url: str, connection: Connection) -> Celery:
    app = Celery("dueline")
    app.conf.update(
        **_broker_settings(url),
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_proc_alive_timeout=60,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
    )

    @app.task(name=_TASK)
    def work(lane: str) -> None:
        with contextlib.suppress(Unavailable):
            if not _leaving.value and (lease := claim(connection, lane)):
                send_tickets(app, lane, 1)  # now, so that it is at hand when this unit ends
                UnitRunner(lease, lambda: _leaving.value).run()

    return app


def send_tickets(app: Celery, lane: str, count: int) -> None:
    with contextlib.suppress(OperationalError, RedisError, OSError):  # the next sweep makes up for it
        for _ in range(count):
            app.send_task(_TASK, args=[lane], queue=TICKET_QUEUES[lane])


def _broker_settings(url: str) -> dict[str, Any]:
    parts = parse_url(url)
    login = (
        f"{quote(parts.get('username', ''), safe='')}:{quote(parts['password'], safe='')}@"
        if "password" in parts
        else ""
    )
    if "path" in parts:
        return {"broker_url": f"redis+socket://{login}{parts['path']}?virtual_host={parts.get('db', 0)}"}
    host = f"[{parts['host']}]" if ":" in parts["host"] else parts["host"]
    settings: dict[str, Any] = {
        "broker_url": f"redis://{login}{host}:{parts.get('port', 6379)}/{parts.get('db', 0)}",
        "broker_transport_options": {"socket_keepalive": True, "socket_connect_timeout": 3, "socket_timeout": 15},
    }
    if url.startswith("rediss:"):  # Celery alone would not check the certificate
        given = {name: value for name, value in parts.items() if name.startswith("ssl_")}
        settings["broker_use_ssl"] = {"ssl_cert_reqs": ssl.CERT_REQUIRED} | given
    return settings
