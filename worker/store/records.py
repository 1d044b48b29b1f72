"""The JSON records of stored format 5, which only adds to formats 1 to 4. A change needs a new number."""

import functools
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any, NamedTuple

from solver import Instance, Plant, Result
from solver.formatting import warning
from solver.methods import METHODS
from solver.model.classes import measured_class
from solver.model.plant.codec import changeovers_from, plain_changeovers
from solver.model.plant.plant_result import PlantResult
from solver.model.problem import Problem
from solver.model.quantities import ratio
from solver.model.result import CONDITIONS
from solver.model.worktime import Clock, WorkWeek, parse_iso
from solver.reading import earlier
from worker.store import plant_records

History = list[tuple[float, float, float]]  # (seconds, objective, lower bound) at each improvement


@dataclass(frozen=True)
class Settings:
    """What a batch was asked for. Its task t is instance t // len(methods) with method t % len(methods)."""

    title: str
    instances: int
    methods: tuple[str, ...]
    time_limit: float | None
    memory_limit_mb: float
    threads: int | None = None  # None: a plant borrows the cores of idle workers
    seed: int | None = None

    @property
    def tasks(self) -> int:
        """The number of solves in the batch."""
        return self.instances * len(self.methods)

    @property
    def limits(self) -> dict[str, Any]:
        """The arguments with which a batch that follows this one is solved alike."""
        return {field: getattr(self, field) for field in ("time_limit", "memory_limit_mb", "threads", "seed")}

    def instance_of(self, task: int) -> int:
        """Returns the number of a task's instance."""
        return task // len(self.methods)

    def method_of(self, task: int) -> str:
        """Returns the name of a task's method."""
        return self.methods[task % len(self.methods)]

    def tasks_of(self, instance: int) -> range:
        """Returns an instance's tasks, one for each method."""
        return range(instance * len(self.methods), (instance + 1) * len(self.methods))

    def encode(self) -> str:
        """Returns the settings as JSON, without those later ones that were left alone."""
        fields = asdict(self).items()
        return dumps({field: value for field, value in fields if value is not None or field == "time_limit"})

    @classmethod
    def decode(cls, text: str) -> "Settings":
        """Returns the settings that `encode` wrote."""
        fields = json.loads(text)
        return cls(**fields | {"methods": tuple(fields["methods"])})


class Label(NamedTuple):
    """What a table shows of an instance, so that listing one never loads it."""

    name: str
    jobs: int
    unit: str | None
    due_range: float
    tardiness_factor: float
    machine: str | None = None
    unused: Sequence[str] = ()
    is_dated: bool = False
    operations: int = 0  # only a plant has them
    doubts: int = 0

    @property
    def size(self) -> int:
        """The number of things to be put in sequence."""
        return self.operations or self.jobs


def dumps(value: Any) -> str:
    """Returns a value as JSON without spaces."""
    return json.dumps(value, separators=(",", ":"))


def label_of(instance: Problem) -> Label:
    """Returns an instance's label, with the range and the tightness of its due dates."""
    label = Label(instance.name, len(instance), instance.unit, *measured_class(instance))
    label = label._replace(machine=instance.machine, unused=instance.unused, is_dated=bool(instance.clock))
    return label._replace(operations=instance.size * isinstance(instance, Plant), doubts=len(instance.doubts))


def encode_instance(instance: Problem) -> str:
    """Returns an instance or a plant as JSON, exactly."""
    assert isinstance(instance, Instance | Plant)
    fields = plant_records.plant_fields(instance) if isinstance(instance, Plant) else _machine_fields(instance)
    notes = tuple({"warning": note.text} if note.is_warning and not note.doubt else note for note in instance.notes)
    fields |= {"name": instance.name, "notes": notes, "unused": instance.unused, "machine": instance.machine}
    return dumps({field: value for field, value in fields.items() if field == "plant" or value not in (None, (), {})})


def _machine_fields(instance: Instance) -> dict[str, Any]:
    clock = instance.clock
    shop = instance.shop
    per_unit = instance.ticks_per_unit
    numbered = all(name == str(number) for number, name in enumerate(instance.names, 1))
    return {
        "names": None if numbered else instance.names,
        "ticks_per_unit": instance.ticks_per_unit,
        "start": instance.start_tick,
        "p": instance.p.tolist(),
        "d": instance.d.tolist(),
        "unit": instance.unit,
        "extras": instance.extras,
        "clock": clock and [clock.start.isoformat(), *clock.week.as_texts()],
        "due_moments": instance.due_moments and [moment and moment.isoformat() for moment in instance.due_moments],
        "undated": tuple(sorted(instance.undated)),
        "weights": None if shop.w is None else [instance.weight_scale, shop.w.tolist()],
        "r": None if shop.r is None else shop.r.tolist(),
        "families": instance.families,
        "setups": instance.setups and [int(setup * per_unit) for setup in instance.setups],
        "changeovers": plain_changeovers(instance.changeovers, lambda time: int(time * per_unit)),
        "set_up_for": instance.set_up_for,
        "after": shop.after,
        "first": shop.first,
    }


@functools.lru_cache(maxsize=4)
def _decode_plant(text: str) -> Plant:
    """Remembers the last few, since a page asks for the same one with every click."""
    fields = json.loads(text)
    return plant_records.plant_from(fields, _about(fields))


def _about(fields: dict[str, Any]) -> dict[str, Any]:
    stored = fields.get("notes", ())
    notes = [earlier.note_from(each) if isinstance(each, str) else warning(each["warning"]) for each in stored]
    return {"name": fields["name"], "notes": notes, "unused": fields.get("unused", ())}


def decode_instance(text: str) -> Problem:
    """Returns the instance or the plant as it was stored, whatever rules for new input have come since."""
    if "plant" in (fields := json.loads(text)):
        return _decode_plant(text)
    per_unit = fields["ticks_per_unit"]
    start = fields["start"]
    clock = fields.get("clock")
    weights = fields.get("weights")
    about = _about(fields)
    about["unused"] = about["unused"] or earlier.unused_columns(about["notes"])
    return Instance(
        [ratio(tick, per_unit) for tick in fields["p"]],
        [ratio(tick + start, per_unit) for tick in fields["d"]],
        fields.get("names"),
        ratio(start, per_unit),
        undated=fields.get("undated", ()),
        weights=weights and [ratio(weight, weights[0]) for weight in weights[1]],
        release_dates=[ratio(tick + start, per_unit) for tick in fields.get("r", ())] or None,
        families=fields.get("families"),
        setups=[ratio(tick, per_unit) for tick in fields.get("setups", ())] or None,
        changeovers=changeovers_from(fields.get("changeovers"), lambda tick: ratio(tick, per_unit)),
        set_up_for=fields.get("set_up_for"),
        after=fields.get("after"),
        first=fields.get("first", ()),
        as_saved=True,
        unit=fields.get("unit"),
        extras=fields.get("extras"),
        clock=clock and Clock(datetime.fromisoformat(clock[0]), fields["unit"], WorkWeek.parse(*clock[1:])),
        due_moments=[moment and parse_iso(moment) for moment in fields.get("due_moments", ())],
        machine=fields.get("machine"),
        **about,
    )


def encode_summary(result: Result) -> str:
    """Returns the figures that a table shows of a result, as JSON."""
    is_plant = isinstance(result, PlantResult)
    return dumps(
        {
            "state": result.status,
            "total": result.total_tardiness,
            "bound": result.lower_bound,
            "gap": result.gap,
            "late_jobs": result.late_jobs,
            "seconds": round(result.seconds, 6),
            "cut_short": result.cut_short,
        }
        | ({"objective": result.objective} if result.instance.is_weighted else {})
        | ({"has_least_delays": result.has_least_delays} if is_plant and result.gap is None else {})
    )


def encode_schedule(result: Result, history: History) -> str:
    """Returns a result's decisions and findings as JSON. Its times follow from them."""
    plan = plant_records.plan_fields(result) if isinstance(result, PlantResult) else {"order": result.order}
    return dumps(
        {
            **plan,
            "bound": result.bound_ticks,
            "seconds": round(result.seconds, 6),
            "cut_short": result.cut_short,
            "states": result.states,
            "history": history,
            "conditions": [getattr(result, field) for field in CONDITIONS],
        }
    )


def decode_schedule(text: str, instance: Problem, method: str) -> tuple[Result, History]:
    """Returns the result that `encode_schedule` wrote, and the history of its search."""
    fields = json.loads(text)
    findings = {field: fields[field] for field in ("seconds", "cut_short", "states")} | {"bound_ticks": fields["bound"]}
    findings |= zip(CONDITIONS, fields.get("conditions", ()), strict=False)
    history = [tuple(point) for point in fields["history"]]
    if isinstance(instance, Plant):
        return METHODS[method].plant_result(instance, **plant_records.plan_from(instance, fields), **findings), history
    assert isinstance(instance, Instance)
    return METHODS[method].result(instance, tuple(fields["order"]), **findings), history
