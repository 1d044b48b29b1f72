"""How much one batch may hold. Sizes are checked before anything is unpacked."""

from dataclasses import dataclass

from solver.model.errors import InputError
from solver.model.instance import MAX_JOBS
from solver.reading.faults import Fault, Refusal

MAX_INSTANCES = 50_000
MAX_BYTES = 200 * 2**20
MAX_ARCHIVE_DEPTH = 3
MAX_JSON_DEPTH = 8
MAX_COLUMNS = 1_000
MAX_SHEET_CELLS = 20_000_000
MAX_JOINED_CELLS = 50_000_000


@dataclass
class Allowance:
    """What is left of a batch's limits. A refused file uses none of it."""

    bytes: int = MAX_BYTES
    instances: int = MAX_INSTANCES

    def check_bytes(self, size: int, source: str) -> None:
        """Raises Refusal if so many unpacked bytes would pass the batch's limit."""
        if size > self.bytes:
            raise _past(f"{MAX_BYTES // 2**20} MB", f"its {size / 2**20:,.1f} MB unpacked", source)

    def check_instances(self, count: int, source: str) -> None:
        """Raises Refusal if so many instances would pass the batch's limit."""
        if count > self.instances:
            raise _past(f"{MAX_INSTANCES:,} instances", "it", source)


def _past(limit: str, cause: str, source: str) -> Refusal:
    problem = f"{cause} would take the batch past its limit of {limit}. Split it into several batches."
    return Refusal(Fault("file", source, problem))


def too_many_jobs(source: str) -> InputError:
    """Returns the refusal of an instance that has more jobs than the limit."""
    return InputError(f"{source}: an instance may have up to {MAX_JOBS:,} jobs, and this has more. Split it.")
