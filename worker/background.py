"""What a process does in the background."""

import contextlib
import os
import threading
import time
from collections.abc import Callable

from worker.errors import QueueError


def every(seconds: float, chore: Callable[[], object]) -> None:
    """Starts a thread that does the chore now and after each such pause, whether Redis serves it or not."""

    def repeat() -> None:
        while True:
            with contextlib.suppress(QueueError):
                chore()
            time.sleep(seconds)

    threading.Thread(target=repeat, daemon=True).start()


def leave_with_parent() -> None:
    """Ends this process when its parent has died, since an orphan would go on unseen. Only Linux would tell it."""
    parent = os.getppid()
    every(0.25, lambda: os.getppid() == parent or os._exit(1))
