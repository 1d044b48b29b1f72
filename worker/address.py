"""Where Redis is: at DUELINE_REDIS_URL, or on the embedded server's private socket."""

import hashlib
import os
import re
import stat
import sys
from pathlib import Path
from urllib.parse import urlsplit

from worker.errors import QueueError

URL_VARIABLE = "DUELINE_REDIS_URL"

_PLAIN_SHORT_PATH = re.compile(r"[\w./-]{1,100}", re.ASCII)  # sockets allow 104 to 108 bytes, and it goes in a URL


def data_folder(chosen: str | os.PathLike[str] | None = None) -> Path:
    """Returns the chosen data folder, else the one in DUELINE_DATA_DIR, else the user's default."""
    shared = os.environ.get("XDG_DATA_HOME") or "~/.local/share"
    return Path(chosen or os.environ.get("DUELINE_DATA_DIR") or Path(shared, "dueline")).expanduser().resolve()


def socket_path(data_dir: Path) -> Path:
    """Returns the embedded server's socket. It is the same for every run, so that clients find a restarted server."""
    if sys.platform == "win32":
        raise QueueError("The embedded server does not run on Windows. Use `docker compose up`.")
    path = data_dir / "run" / "redis.sock"
    if not _PLAIN_SHORT_PATH.fullmatch(str(path)):
        digest = hashlib.sha256(os.fsencode(data_dir)).hexdigest()[:16]
        path = Path(f"/tmp/dueline-{os.getuid()}-{digest}/redis.sock")
    if os.path.lexists(path.parent):
        folder = path.parent.lstat()
        if folder.st_uid != os.getuid() or not stat.S_ISDIR(folder.st_mode):
            raise QueueError(f"{path.parent} belongs to another user. Remove it, or choose another --data-dir.")
    return path


def redis_url(data_dir: str | os.PathLike[str] | None = None) -> str:
    """Returns DUELINE_REDIS_URL, or else the address of this data folder's embedded server."""
    return os.environ.get(URL_VARIABLE) or f"unix://{socket_path(data_folder(data_dir))}"


def check_url(url: str) -> None:
    """Raises QueueError without quoting the URL, since a malformed one cannot be stripped of its password."""
    try:
        parts = urlsplit(url)
        is_tcp = parts.scheme in ("redis", "rediss") and parts.hostname and parts.port != 0
        is_valid = parts.scheme == "unix" or (is_tcp and re.fullmatch(r"/?\d*", parts.path))
        if is_valid and "@" not in parts.query + parts.fragment:
            return
    except ValueError:
        pass
    raise QueueError(
        f"{URL_VARIABLE} must look like redis://:password@host:6379/0, or rediss://… for TLS. "
        "Percent-encode any @, /, # or ? in the password."
    )


def without_password(url: str) -> str:
    """Returns the URL without its user, password and options, so that a message may show it."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
