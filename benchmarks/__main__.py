"""Runs the chosen parts, or all. It prints their tables, and renews those that docs/benchmarks.md has."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path

from benchmarks import (
    exact_search,
    exporting,
    general_solver,
    heuristics,
    pages,
    peer,
    plant_sets,
    plants,
    queueing,
    reading,
    route_parts,
    shops,
    soak,
)
from solver import warm_up

DOCUMENT = Path(__file__).parents[1] / "docs" / "benchmarks.md"
PARTS: dict[str, Callable[[], str]] = {
    "plants": plants.by_time,
    "peer": peer.side_by_side,
    "sets": plant_sets.by_set,
    "threads": plant_sets.by_threads,
    "parts": route_parts.worth,
    "weeks": shops.weeks,
    "sizes": exact_search.by_size,
    "reach": exact_search.reach,
    "classes": exact_search.by_class,
    "numbers": exact_search.large_numbers,
    "adverse": exact_search.long_due_first,
    "shops": shops.by_size,
    "unproven": shops.without_proof,
    "general": general_solver.side_by_side,
    "gaps": heuristics.gaps,
    "families": heuristics.families,
    "long": heuristics.long_instances,
    "latency": heuristics.latency,
    "reading": reading.reading,
    "exporting": exporting.exporting,
    "queue": queueing.throughput,
    "recovery": queueing.recovery,
    "soak": soak.soak,
    "pages": pages.drawing,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run benchmark", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"unknown parts: {', '.join(unknown)}")
    warm_up()
    for name in chosen:
        table = PARTS[name]()
        print(f"{name}\n{table}\n", flush=True)
        before, *rest = re.split(rf"(?s)<!-- {name} -->.*?<!-- end -->", DOCUMENT.read_text("utf-8"))
        for after in rest:
            DOCUMENT.write_text(f"{before}<!-- {name} -->\n{table}\n<!-- end -->{after}", "utf-8")


if __name__ == "__main__":
    main()
