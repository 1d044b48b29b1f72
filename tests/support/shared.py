"""Benchmark material that may lie beside the checkout. It has no licence, so it is not part of the project."""

import csv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the benchmark sets are not in ../shared")


def listed_optima(folder):
    with (SHARED / "instances" / f"{folder}.csv").open() as file:
        return {row.get("name") or row["instance"]: int(row["optimum"]) for row in csv.DictReader(file)}
