"""The Celery app. It keeps no key but its two lists of tickets, so it can share a database and outlast a full one."""

import ssl
from typing import Any
from urllib.parse import quote

from celery import Celery
from kombu import Exchange, Queue
from redis.connection import parse_url

from worker.store.connection import TICKET_QUEUES


def make_app(url: str, lane: str) -> Celery:
    """Returns the app that serves one lane's tickets from the Redis at `url`."""
    settings = _broker_settings(url)
    # The leases already make up for a lost message. Celery's own record of them is shared by every app on a database.
    settings.setdefault("broker_transport_options", {}).update(ack_emulation=False)
    app = Celery("dueline")
    app.conf.update(
        **settings,
        imports=["worker.tasks"],  # a spawned process inherits nothing, and finds the task and the hooks by this
        task_queues=[Queue(TICKET_QUEUES[lane], Exchange(""), TICKET_QUEUES[lane], no_declare=True)],
        task_default_queue=TICKET_QUEUES[lane],
        accept_content=["json"],
        task_ignore_result=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_proc_alive_timeout=60,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
    )
    return app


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
