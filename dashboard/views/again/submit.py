"""Makes the batch that follows another one, which stays as it is."""

from collections.abc import Callable
from typing import NoReturn

from dashboard.queue_access import client
from dashboard.routes import open_batch
from solver.model.plant.plant_result import PlantResult
from solver.planning.revision import dated_from, in_use
from worker.following import SEARCHED, Origin, keep_next, taken_over
from worker.store.batches import Progress


def search_again(
    progress: Progress, stored: PlantResult, plan: PlantResult, on_stored: Callable[[], None] = lambda: None
) -> NoReturn:
    """Searches on from a plan, with its locks and firm dates, and opens that batch."""
    settings = progress.settings
    method = plan.method if plan.is_searched else "exact"
    about = taken_over(client(), progress, stored, SEARCHED)
    about["memory_limit_mb"] = settings.memory_limit_mb
    batch = client().submit([dated_from(stored, in_use(plan))], method, settings.time_limit, **about)
    on_stored()
    open_batch(batch)


def keep_after(
    progress: Progress, stored: PlantResult, plan: PlantResult, origin: Origin, on_stored: Callable[[], None]
) -> NoReturn:
    """Stores a plan exactly as it is, as the one that follows the `stored` plan, and opens its batch."""
    batch = keep_next(client(), progress, stored, plan, origin)
    on_stored()
    open_batch(batch)
