"""Construction heuristics. Each suits another kind of instance, and the prices are fitted around the best."""

from collections.abc import Callable, Iterator

import numpy as np

from solver.model.quantities import Ints
from solver.model.shop import Shop
from solver.searches.rules.atc import atc_order

_MOST_JOBS_FROM_THE_BACK = 10_000


def initial_sequences(shop: Shop, check: Callable[[], None]) -> Iterator[Ints]:
    """Yields a few quick sequences. The first comes before any check, so that a stop always finds one."""
    yield shop.feasible(np.argsort(shop.d, kind="stable"))
    yield atc_order(shop, check=check)
    check()
    if shop.r is not None:
        yield atc_order(shop, look_ahead=max(4, len(shop) / 20), check=check)
    elif len(shop) <= _MOST_JOBS_FROM_THE_BACK:
        yield shop.feasible(_cheapest_last(shop))


def _cheapest_last(shop: Shop) -> Ints:
    """From the back, always the job whose tardiness there costs least for each unit of its length."""
    pace = shop.weights / shop.p
    d = shop.d.astype(np.float64)
    sequence = []
    end = float(shop.p.sum())
    costs = np.empty(len(shop))
    placed = np.zeros(len(shop))
    for _ in range(len(shop)):
        np.multiply(end - d, pace, out=costs)
        costs += placed
        sequence.append(job := int(costs.argmin()))
        end = end - shop.p[job]
        placed[job] = np.inf
    return np.array(sequence[::-1])
