"""What can go wrong with the queue. No message holds a password."""

from solver import DuelineError


class QueueError(DuelineError):
    """The queue refused a request, or cannot serve it."""


class Unavailable(QueueError):
    """Redis is away or cannot write at the moment. Trying again later may work."""


class Demoted(Unavailable):
    """The server that we reached is no longer the primary."""


class NoSuchBatch(QueueError):
    """The batch was deleted, or never existed."""

    def __init__(self, batch: str) -> None:
        super().__init__(f"There is no batch {batch!r}. It may have been deleted; `dueline batches` lists the others.")
