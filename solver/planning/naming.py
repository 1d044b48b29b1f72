"""A new list in the words of the last plan, so that all else can match orders and families by their names."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

from solver.model.constraints import ATTRIBUTE_SEPARATOR, NO_FAMILY, is_by_attribute
from solver.model.plant.machines import spelling
from solver.model.plant.plant import Plant
from solver.model.plant.records import Operation
from solver.planning.revision import with_steps


def in_words_of(old: Plant, fresh: Plant) -> Plant:
    """Returns the new list with the families that the plan's changeovers need, and with the plan's spellings."""
    fresh = _with_families(old, fresh) if old.changeovers and not fresh.has_families else fresh
    return _with_order_names(old, _with_family_names(old, fresh))


def _with_families(old: Plant, fresh: Plant) -> Plant:
    """A list that is read without its changeovers may have left its families among the user's own columns."""
    rules = old.changeovers
    cells = [step.extras or {} for step in fresh.operations]
    known = set(map(spelling, _families(old) - {NO_FAMILY}))
    counts = Counter(title for own in cells for title, text in own.items() if spelling(text) in known)
    likeliest = max(counts, key=counts.__getitem__, default=fresh.history.family_column)
    titles: list[Any] = [*rules] if isinstance(rules, dict) and is_by_attribute(rules) else [likeliest]
    if not set(titles) <= {fresh.history.family_column, *(title for own in cells for title in own)} - {None}:
        return fresh

    def with_family(_: int, step: Operation) -> Operation:
        parts = [(step.extras or {}).get(title, "") for title in titles]
        return step._replace(family=ATTRIBUTE_SEPARATOR.join(parts) if any(parts) else NO_FAMILY)

    return fresh.replace(jobs=with_steps(fresh, with_family))


def _with_family_names(old: Plant, fresh: Plant) -> Plant:
    """A family of several attributes is respelt one attribute at a time."""
    known, listed = (
        {part for family in _families(plant) for part in family.split(ATTRIBUTE_SEPARATOR)} for plant in (old, fresh)
    )
    if not (spelt := _respellings(listed, known)):
        return fresh

    def respelt(family: str | None) -> str | None:
        return family and ATTRIBUTE_SEPARATOR.join(spelt.get(part, part) for part in family.split(ATTRIBUTE_SEPARATOR))

    pairs = {(*key[:-2], *map(respelt, key[-2:])): time for key, time in _pairs(fresh).items()}
    return fresh.replace(
        jobs=with_steps(fresh, lambda _, step: step._replace(family=respelt(step.family))),
        machines=[row._replace(set_up_for=respelt(row.set_up_for)) for row in fresh.machine_table],
        changeovers=pairs or fresh.changeovers,
    )


def _pairs(plant: Plant) -> dict[Any, Any]:
    rules = plant.changeovers
    return rules if isinstance(rules, dict) and not is_by_attribute(rules) else {}


def _families(plant: Plant) -> set[str]:
    """Returns those that its steps, its machines or its table of changeovers name."""
    named = [step.family for step in plant.operations] + [each.set_up_for for each in plant.machines]
    return set(filter(None, (*named, *(family for key in _pairs(plant) for family in key[-2:]))))


def _with_order_names(old: Plant, fresh: Plant) -> Plant:
    told = fresh.history
    if not (spelt := _respellings({*fresh.names, *told.unread, *told.held}, {*old.names, *old.history.orders("firm")})):
        return fresh

    def known(name: str) -> str:
        return spelt.get(name, name)

    jobs = [job._replace(name=known(job.name), after=[*map(known, job.after)]) for job in fresh.jobs]
    steps = {
        f"{job.name}/{step.step}": f"{known(job.name)}/{step.step}" for job in fresh.jobs for step in job.operations
    }
    history = told._replace(
        came_from={steps.get(step, step): source for step, source in told.came_from.items()},
        included_setups={(known(name), time): setup for (name, time), setup in told.included_setups.items()},
        unread=frozenset(map(known, told.unread)),
        held=frozenset(map(known, told.held)),
    )
    return fresh.replace(jobs=jobs, history=history)


def _respellings(listed: set[str], known: set[str]) -> dict[str, str]:
    """Pairs the names that differ only in letter case, spaces or Unicode form, where neither has another such twin."""

    def by_spelling(names: Iterable[str]) -> dict[str, list[str]]:
        twins = defaultdict(list)
        for name in names:
            twins[spelling(name)].append(name)
        return twins

    new, gone = by_spelling(listed - known), by_spelling(known - listed)
    return {new[key][0]: gone[key][0] for key in new.keys() & gone.keys() if len(new[key]) == len(gone[key]) == 1}
