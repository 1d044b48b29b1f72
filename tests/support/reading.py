"""Short ways to read text and to look at what came out."""

import pytest

from solver import InputError, read

SHIFT = {"start": "2027-03-08 08:00", "hours": "08:00-16:00", "days": "mon-fri"}


def read_text(content, **options):
    return read(content.encode() if isinstance(content, str) else content, name="plan.csv", **options)


def one(content, **options):
    [instance] = read_text(content, **options)
    return instance


def jobs(instance):
    return list(zip(instance.names, map(float, instance.durations), map(float, instance.due_dates), strict=True))


def notes(instance):
    return " ".join(instance.notes)


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        read_text(content, **options)
    return str(caught.value)
