"""Solves batches on Celery workers. The names below are the whole public interface."""

from worker.client import Client
from worker.errors import QueueError

__all__ = ["Client", "QueueError"]
