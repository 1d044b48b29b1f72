"""Only Linux can tell a process that its parent died, so elsewhere it has to look."""

import os
import threading
import time


def leave_with_parent() -> None:
    """Starts a thread that ends this process when its parent has died."""

    def watch(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(0.25)
        os._exit(1)  # an orphan would go on unseen

    threading.Thread(target=watch, args=(os.getppid(),), daemon=True).start()
