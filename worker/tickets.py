"""A Celery message is a ticket: "there is work".

Which work is decided in the store when the ticket is used, so the order is fair at that moment, and a lost or repeated
message does no harm. Tickets go through the store's script, since a full Redis refuses Celery's own sender.
"""

import base64
import contextlib
import json
import uuid

from worker.errors import Unavailable
from worker.store.connection import TICKET_QUEUES, Connection

TASK = "dueline.work"


def send_tickets(connection: Connection, lane: str, count: int) -> None:
    """Sends so many tickets to a lane, unless Redis is away."""
    with contextlib.suppress(Unavailable):  # the next sweep makes up for it
        for _ in range(count):
            connection.change("send_ticket", TICKET_QUEUES[lane], _message(lane))


def sweep(connection: Connection) -> None:
    """Takes back the work of dead workers, and sends each lane the tickets that it lacks."""
    for lane, count in zip(TICKET_QUEUES, connection.change("sweep", *TICKET_QUEUES.values()), strict=True):
        send_tickets(connection, lane, count)


def _message(lane: str) -> str:
    """Celery's task protocol 2, in the envelope of its Redis transport."""
    name = str(uuid.uuid4())
    delivery = {"exchange": "", "routing_key": TICKET_QUEUES[lane]}
    return json.dumps(
        {
            "body": base64.b64encode(json.dumps([[lane], {}, {}]).encode()).decode(),
            "content-type": "application/json",
            "content-encoding": "utf-8",
            "headers": {"lang": "py", "task": TASK, "id": name, "ignore_result": True},
            "properties": {"delivery_tag": name, "delivery_info": delivery, "body_encoding": "base64"},
        }
    )
