"""What each part of the search for plants is worth: the same plants, seeds and time, with that part switched off."""

from functools import cache
from statistics import mean

from benchmarks.measuring import table
from benchmarks.plant_sets import ABSENT, INSTANCES, Outcome, cases_of, solve_all
from solver.searches.routes.stages import _PRICE_LEVELS


def _never(_: object) -> None:
    """Stands in for a test of whether a part applies."""


_SEEDS = (1, 2, 3, 4)
# Each kind of plant: its set, and the places there of the plants that stand for it.
_KINDS = {
    "Lines": ("busy-lines", (3, 7)),
    "Shops with set-ups": ("set-up-shops", (1, 2)),
    "Shops": ("plants", (1, 2)),
    "Small shops": ("job-shop", (5, 6)),
    "Tiny shops": ("tiny", (0, 1, 2, 3)),
    "Flow shops": ("flow-shop", (1, 2)),
    "One step": ("unrelated", (0,)),
}
_SHOPS = ("Shops with set-ups", "Shops")
_PARTS: dict[str, tuple[dict[str, object], tuple[str, ...]]] = {
    "One sequence of the jobs": ({"cooling.has_free_jobs": _never}, ("Lines",)),
    "The flow shop search": ({"cooling.as_flow_shop": _never}, ("Flow shops",)),
    "The search for parallel machines": ({"cooling.has_parallel_machines": _never}, ("One step",)),
    "Moves of whole jobs": ({"turns._LEAST_SHARE": 0, "turns._MOST_SHARE": 0}, _SHOPS),
    "Moves of single operations": ({"turns._LEAST_SHARE": 1, "turns._MOST_SHARE": 1}, _SHOPS),
    "Heating": ({"cooling._EXCESS": 0, "cooling._FEWEST_DELAYS": 0}, _SHOPS),
    "Several rounds": ({"cooling._ROUND_GROWTH": 10**9, "cooling._LONGEST_ROUND": (10**9,) * 2}, ("Small shops",)),
    "Prices": ({"stages._PRICE_LEVELS": ()}, ("Shops",)),
    "Prices on more than 256 cells": ({"stages._PRICE_LEVELS": _PRICE_LEVELS[:6]}, ("Shops",)),
    "Prices with set-ups": ({"stages._MOST_FOR_SETUP_BOUND": 0}, ("Shops with set-ups",)),
    "Branch and bound": ({"stages._BRANCHED": 0}, ("Tiny shops",)),
}


@cache
def _outcomes(kind: str, part: str | None = None) -> list[Outcome]:
    name, places = _KINDS[kind]
    return solve_all([cases_of(name)[place] for place in places], _SEEDS, patches=_PARTS[part][0] if part else {})


def worth() -> str:
    """Each part is measured on the kinds of plant that it is meant for."""
    if not INSTANCES.is_dir():
        return ABSENT
    rows = []
    for part, (_, kinds) in _PARTS.items():
        for kind in kinds:
            pairs = list(zip(_outcomes(kind, part), _outcomes(kind), strict=True))
            cost = mean(without.ratio / whole.ratio for without, whole in pairs)
            bound = mean((without.bound - whole.bound) / whole.cost for without, whole in pairs)
            rows.append((part, kind, f"{cost - 1:+.1%}", f"{bound:+.1%}"))
    return table(("Without", "On", "Cost", "Bound"), rows)
