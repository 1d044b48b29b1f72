"""Timing, fresh processes and Markdown tables."""

import math
import multiprocessing
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from solver import Result, warm_up

Value = TypeVar("Value")


def timed(action: Callable[[], object]) -> float:
    """Returns the seconds that an action takes."""
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def apart(function: Callable[..., Value], *arguments: Any, **options: Any) -> tuple[Value, int]:
    """Runs a function in a fresh process. Returns its value and that process's peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), warm_up) as pool:
        return pool.submit(function, *arguments, **options).result(), pool.submit(_peak_mb).result()


def _peak_mb() -> int:
    """From Linux's own count, since getrusage would include the parent's peak."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) // 1024


def gap_of(result: Result) -> float:
    """Returns the result's own gap, which divides by the bound, or infinity while that is 0."""
    return math.inf if result.gap is None else result.gap


def short(value: float) -> str:
    """Writes a number with two or three digits that matter."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}" if value >= 1 else f"{value:.2g}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Returns a Markdown table."""

    def text(cell: object) -> str:
        return f"{cell:,}" if isinstance(cell, int) else short(cell) if isinstance(cell, float) else str(cell)

    return "\n".join(f"| {' | '.join(map(text, row))} |" for row in [header, ["---"] * len(header), *rows])
