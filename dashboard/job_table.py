"""An instance's jobs as rows for people to read."""

from collections.abc import Iterator

from dashboard.words import amount, when
from solver import Instance


def job_rows(instance: Instance, *, several: bool) -> Iterator[dict[str, str]]:
    group = {"Machine": instance.machine} if instance.machine else {"List": instance.name} if several else {}
    for job, name in enumerate(instance.names):
        duration = amount(instance.in_units(instance.p[job]), instance.unit)
        yield {"Job": name, "Duration": duration, "Due": when(instance.due_of(job))} | group
