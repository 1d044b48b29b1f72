"""The JSON records of stored format 3, which only adds to formats 1 and 2. A change needs a new number."""

import functools
import json
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any, NamedTuple

from solver import Instance, Plant, Result
from solver.methods import METHODS
from solver.model.plant.plant_result import PlantResult
from solver.model.problem import Problem
from solver.model.quantities import ratio
from solver.model.worktime import Clock, WorkWeek, parse_iso
from worker.store import plant_records

History = list[tuple[float, float, float]]  # (seconds, objective, lower bound) at each improvement

# Format 1 named unused columns only in its notes.
_UNUSED_IN_FORMAT_1 = re.compile(r'(?m)^Warning: \w+ (?:\w+ )?"(.*)" (?:holds .* not used|names several machines)')


@dataclass(frozen=True)
class Settings:
    """Task t of a batch is instance t // len(methods) with method t % len(methods)."""

    title: str
    instances: int
    methods: tuple[str, ...]
    time_limit: float | None
    memory_limit_mb: float

    @property
    def tasks(self) -> int:
        return self.instances * len(self.methods)

    def instance_of(self, task: int) -> int:
        return task // len(self.methods)

    def method_of(self, task: int) -> str:
        return self.methods[task % len(self.methods)]

    def tasks_of(self, instance: int) -> range:
        return range(instance * len(self.methods), (instance + 1) * len(self.methods))

    def encode(self) -> str:
        return dumps(asdict(self))

    @classmethod
    def decode(cls, text: str) -> "Settings":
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
        return self.operations or self.jobs


def dumps(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


def label_of(instance: Problem) -> Label:
    if isinstance(instance, Plant):
        routes = instance.routes
        horizon, dues = int(routes.p.sum()) // max(1, len(instance.machines)) or 1, routes.d
    else:
        assert isinstance(instance, Instance)
        horizon, dues = int(instance.p.sum()), instance.d
    first, last = int(dues.min()), int(dues.max())
    due_range, factor = (last - first) / horizon, 1 - (first + last) / 2 / horizon
    label = Label(instance.name, len(instance), instance.unit, round(due_range, 3), round(factor, 3))
    label = label._replace(machine=instance.machine, unused=instance.unused, is_dated=bool(instance.clock))
    return label._replace(operations=instance.size * isinstance(instance, Plant), doubts=len(instance.doubts))


def encode_instance(instance: Problem) -> str:
    assert isinstance(instance, Instance | Plant)
    fields = plant_records.plant_fields(instance) if isinstance(instance, Plant) else _machine_fields(instance)
    return dumps({field: value for field, value in fields.items() if field == "plant" or value not in (None, (), {})})


def _machine_fields(instance: Instance) -> dict[str, Any]:
    clock, shop, changeovers, per_unit = instance.clock, instance.shop, instance.changeovers, instance.ticks_per_unit
    numbered = all(name == str(number) for number, name in enumerate(instance.names, 1))
    return {
        "name": instance.name,
        "names": None if numbered else instance.names,
        "ticks_per_unit": instance.ticks_per_unit,
        "start": instance.start_tick,
        "p": instance.p.tolist(),
        "d": instance.d.tolist(),
        "unit": instance.unit,
        "notes": instance.notes,
        "extras": instance.extras,
        "clock": clock and [clock.start.isoformat(), *clock.week.as_texts()],
        "due_moments": instance.due_moments and [moment and moment.isoformat() for moment in instance.due_moments],
        "undated": tuple(sorted(instance.undated)),
        "machine": instance.machine,
        "unused": instance.unused,
        "weights": None if shop.w is None else [instance.weight_scale, shop.w.tolist()],
        "r": None if shop.r is None else shop.r.tolist(),
        "families": instance.families,
        "setups": instance.setups and [int(setup * per_unit) for setup in instance.setups],
        "changeovers": [[*pair, int(time * per_unit)] for pair, time in changeovers.items()]
        if isinstance(changeovers, dict)
        else changeovers and int(changeovers * per_unit),
        "set_up_for": instance.set_up_for,
        "after": shop.after,
        "first": shop.first,
        "keeps_order": instance.keeps_order or None,
    }


@functools.lru_cache(maxsize=4)
def _decode_plant(text: str) -> Plant:
    """A page asks for the same one with every click."""
    return plant_records.plant_from(json.loads(text))


def decode_instance(text: str) -> Problem:
    if "plant" in (fields := json.loads(text)):
        return _decode_plant(text)
    per_unit, start, clock = fields["ticks_per_unit"], fields["start"], fields.get("clock")
    weights, changeovers = fields.get("weights"), fields.get("changeovers")
    if isinstance(changeovers, list):
        changeovers = {(source, target): ratio(tick, per_unit) for source, target, tick in changeovers}
    elif changeovers:
        changeovers = ratio(changeovers, per_unit)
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
        changeovers=changeovers,
        set_up_for=fields.get("set_up_for"),
        after=fields.get("after"),
        first=fields.get("first", ()),
        keeps_order=fields.get("keeps_order", False),
        name=fields["name"],
        unit=fields.get("unit"),
        notes=fields.get("notes", ()),
        extras=fields.get("extras"),
        clock=clock and Clock(datetime.fromisoformat(clock[0]), fields["unit"], WorkWeek.parse(*clock[1:])),
        due_moments=[moment and parse_iso(moment) for moment in fields.get("due_moments", ())],
        machine=fields.get("machine"),
        unused=fields.get("unused") or _UNUSED_IN_FORMAT_1.findall("\n".join(fields.get("notes", ()))),
    )


def encode_summary(result: Result) -> str:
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
    )


def encode_schedule(result: Result, history: History) -> str:
    plan = plant_records.plan_fields(result) if isinstance(result, PlantResult) else {"order": result.order}
    return dumps(
        {
            **plan,
            "bound": result.bound_ticks,
            "seconds": round(result.seconds, 6),
            "cut_short": result.cut_short,
            "states": result.states,
            "history": history,
        }
    )


def decode_schedule(text: str, instance: Problem, method: str) -> tuple[Result, History]:
    fields = json.loads(text)
    findings = {field: fields[field] for field in ("seconds", "cut_short", "states")} | {"bound_ticks": fields["bound"]}
    history = [tuple(point) for point in fields["history"]]
    if isinstance(instance, Plant):
        return METHODS[method].plant_result(instance, **plant_records.plan_from(instance, fields), **findings), history
    assert isinstance(instance, Instance)
    return METHODS[method].result(instance, tuple(fields["order"]), **findings), history
