"""Benchmark instances. A seed gives the same instance on every machine."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from solver.model.arguments import one_or_more
from solver.model.errors import InputError
from solver.model.instance import MAX_JOBS, Instance
from solver.model.links import MAX_LINKS
from solver.model.plant.plant import Plant
from solver.model.quantities import Exact, Number, to_exact

FAMILIES = ("random", "lg", "dl")

_RECONSTRUCTION = "The {} family is a reconstruction that was not checked against the original paper."
_LARGEST_DIFFERENCE = 20

Draw = Callable[[int, int], int]


def seeded_draw(seed: int | str) -> Draw:
    """Returns a function that draws a whole number between two others, both included."""
    source = random.Random(seed)
    return lambda low, high: low + int(source.random() * (high - low + 1))  # only random() is stable across versions


def drawn_links(draw: Draw, dues: Sequence[Any], count: int) -> Iterator[list[int]]:
    """Yields so many pairs of different jobs, each with the one that is due sooner first."""
    jobs = len(dues)
    for _ in range(count if jobs > 1 else 0):
        one = draw(0, jobs - 1)
        yield sorted((one, (one + draw(1, jobs - 1)) % jobs), key=lambda job: (dues[job], job))


def generate(
    family: str = "random",
    *,
    jobs: int,
    due_range: float = 0.2,
    tardiness_factor: float = 0.6,
    longest: int = 100,
    seed: int = 1,
    heaviest: int = 1,
    release_range: float = 0,
    families: int = 0,
    links: int = 0,
) -> Instance:
    """Returns one instance: "random" (Potts and Van Wassenhove; by default their hardest class), "lg" or "dl".

    Weights run from 1 to `heaviest`. With a `release_range`, releases are spread over that share of the total work, and
    each job is due up to `due_range` of it after it could end. Each of the `families` gets a set-up time of up to
    `longest`, and `links` pairs of jobs must go in due-date order.
    LG and DL draw their differences from 1..20 and ignore the class settings. Raises InputError for bad settings.
    """
    if family not in FAMILIES:
        raise InputError(f"There is no family {family!r}. Choose from {', '.join(FAMILIES)}.")
    if not 0 < jobs <= MAX_JOBS:
        raise InputError(f"The number of jobs must be 1 to {MAX_JOBS:,}, not {jobs}.")
    draw = seeded_draw(seed)
    if family != "random":
        per_pair, build = (2, lg_instance) if family == "lg" else (3, dl_instance)
        pairs, rest = divmod(jobs - 1, per_pair)
        if rest or not pairs:
            near = max(pairs, 1) * per_pair + 1
            raise InputError(f"{family.upper()} instances have {per_pair}m + 1 jobs. Try {near} or {near + per_pair}.")
        return build([draw(1, _LARGEST_DIFFERENCE) for _ in range(pairs)]).replace(name=f"{family}_n{jobs}_{seed}")

    if longest < 1 or not (0 <= due_range <= 1 and 0 <= tardiness_factor <= 1):
        raise InputError("The due-date range and tardiness factor must be 0 to 1, and the longest duration 1 or more.")
    if heaviest < 1 or not 0 <= release_range <= 10 or min(families, links) < 0 or links > MAX_LINKS:
        raise InputError(
            "The heaviest weight must be 1 or more, the release range 0 to 10, families 0 or more, "
            f"and links 0 to {MAX_LINKS:,}."
        )
    durations = [draw(1, longest) for _ in range(jobs)]
    centre = 1 - to_exact(tardiness_factor)
    half_range = Fraction(to_exact(due_range), 2)
    earliest, latest = (math.floor(sum(durations) * (centre + side)) for side in (-half_range, half_range))
    dues = [draw(earliest, latest) for _ in range(jobs)]
    name = f"n{jobs}_R{due_range:g}_T{tardiness_factor:g}_p{longest}"
    shop: dict[str, Any] = {}
    if heaviest > 1:
        name += f"_w{heaviest}"
        shop["weights"] = [draw(1, heaviest) for _ in range(jobs)]
    if release_range:
        spread, slack = (int(sum(durations) * to_exact(share)) for share in (release_range, due_range))
        name += f"_r{release_range:g}"
        shop["release_dates"] = [draw(0, spread) for _ in range(jobs)]
        dues = [release + p + draw(0, slack) for release, p in zip(shop["release_dates"], durations, strict=True)]
    if families:
        setups = [draw(longest // 5, longest) for _ in range(families)]
        members = [draw(1, families) for _ in range(jobs)]
        name += f"_f{families}"
        shop["families"] = [f"F{member}" for member in members]
        shop["setups"] = [setups[member - 1] for member in members]
    if links and jobs > 1:
        name += f"_a{links}"
        shop["after"] = [[] for _ in range(jobs)]
        for sooner, later in drawn_links(draw, dues, links):
            shop["after"][later].append(sooner)
    return Instance(durations, dues, name=f"{name}_{seed}", **shop)


def generate_grid(
    *,
    jobs: Sequence[int],
    due_range: Sequence[float] = (0.2,),
    tardiness_factor: Sequence[float] = (0.6,),
    count: int = 1,
    seed: int = 1,
    make: Callable[..., Any] = generate,
    **settings: Any,
) -> list[Any]:
    """Returns `count` instances for each size and class. The seeds count on, so no two classes share their durations.

    `make` gets the further settings, and may be `generate_plant`.
    """
    sizes, ranges, factors = (dict.fromkeys(one_or_more(axis)) for axis in (jobs, due_range, tardiness_factor))
    made = []
    for number, (size, spread, factor, _) in enumerate(product(sizes, ranges, factors, range(count)), seed):
        problem = make(jobs=size, due_range=spread, tardiness_factor=factor, seed=number, **settings)
        if isinstance(problem, Plant) and len(ranges) * len(factors) > 1:  # a plant's own name leaves its class out
            problem = problem.replace(name=f"R{spread:g}_T{factor:g}_{problem.name}")
        made.append(problem)
    return made


def lg_instance(differences: Sequence[Number], delta: Number | None = None, epsilon: Number | None = None) -> Instance:
    """Returns Lazarev and Gafarov's 2m + 1 jobs for m differences. Raises InputError for values out of range."""
    gaps = _positive(differences)
    m = len(gaps)
    epsilon_limit = Fraction(min(gaps), max(gaps))
    spread = sum(gaps) if delta is None else to_exact(delta)
    # By default a power of ten, so that the due dates stay short decimals.
    small = Fraction(1, 10 ** len(str(int(1 / epsilon_limit)))) if epsilon is None else to_exact(epsilon)
    if spread < sum(gaps) or not 0 < small < epsilon_limit:
        raise InputError("LG needs delta ≥ the sum of the differences, and 0 < epsilon < the least over the greatest.")
    b = m**2 * spread
    even_lengths = [m**3 * b + (m - i) * b for i in range(m)]
    p: list[Exact] = [m**3 * b]
    d: list[Exact] = [sum(even_lengths) + p[0] + Fraction(spread, 2)]
    even_due = d[0] - spread
    for i in range(m, 0, -1):
        if i < m:
            even_due += spread - (m - i) * b
        p += [even_lengths[i - 1], even_lengths[i - 1] + gaps[i - 1]]
        d += [even_due, even_due - (m - i + small) * gaps[i - 1]]
    return Instance(p[::-1], d[::-1], name=f"lg_n{len(p)}", notes=[_RECONSTRUCTION.format("LG")])


def dl_instance(differences: Sequence[Number]) -> Instance:
    """Returns Du and Leung's 3m + 1 jobs for m differences. Raises InputError unless they are positive."""
    gaps = _positive(differences)
    m = len(gaps)
    delta = Fraction(sum(gaps), 2)
    b = (4 * m + 1) * delta
    step = 2 * m * delta + 1
    width = sum(gaps) + (m - 1) * step
    length = m * b + 5 * m * width + 1 + width
    p: list[Exact] = []
    d: list[Exact] = []
    short_dues: list[Exact] = []
    evens: Exact = 0
    for i, gap in enumerate(gaps, 1):
        evens += length - gap
        odd_due = (i - 1) * b + delta + evens
        p += [length, length - gap]
        d += [odd_due, odd_due + 2 * (m - i + 1) * gap]
        short_dues.append(i * b + evens)
        length -= gap + step
    short_dues.append(short_dues[-1] + delta + b)
    return Instance(p + [b] * (m + 1), d + short_dues, name=f"dl_n{3 * m + 1}", notes=[_RECONSTRUCTION.format("DL")])


def _positive(differences: Sequence[Number]) -> list[Exact]:
    gaps = [to_exact(gap) for gap in differences]
    if not gaps or min(gaps) <= 0:
        raise InputError("Give one or more differences, each above zero.")
    return gaps
