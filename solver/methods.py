"""The one table of methods, which the command, the workers and the dashboard all read."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from importlib.metadata import entry_points
from itertools import compress
from typing import Any

from solver.model.errors import InputError
from solver.model.instance import Instance
from solver.model.links import Job
from solver.model.machine_result import MachineResult
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.routes import Decisions
from solver.model.quantities import Ints
from solver.running.run import Apply, PlantRun, Run
from solver.searches.lawler import stages as lawler_search
from solver.searches.routes import parts, rules
from solver.searches.routes.one_machine import independent_machines
from solver.searches.rules import baselines
from solver.searches.rules.atc import atc_order
from solver.searches.rules.pairwise import pairwise_order
from solver.searches.saratov.greedy import greedy
from solver.searches.simplify import follow_rule, search_the_rest
from solver.searches.subsets import stages as subset_search

_ALL_FEATURES = ("weights", "release dates", "changeovers")

OwnFunction = Callable[[Instance], Iterable[Job]]


@dataclass(frozen=True)
class Method:
    """A way to solve, as the command, the workers and the pages offer it."""

    name: str
    title: str
    description: str
    apply: Callable[[Run], None]
    rough_seconds: Callable[[int], float]  # by number of jobs, for packing work into chunks
    any_order_will_do: bool = False  # its answer is the best order found, not a rule's own order
    ignores: tuple[str, ...] = ()
    on_plant: Callable[[PlantRun], object] | None = None  # for a plant whose machines are not independent
    load: Callable[[], OwnFunction] | None = None  # the user's own function, which is imported only to solve

    def plan(self, run: PlantRun) -> None:
        """Applies the method to a plant. Independent machines each get what they would get as an Instance."""
        if not self.any_order_will_do and (machines := independent_machines(run.routes)) is not None:
            rules.follow(run, machines, self.apply)
        elif self.on_plant:
            self.on_plant(run)
        else:
            others = ", ".join(name for name, other in METHODS.items() if other.on_plant)
            raise InputError(
                f"The method {self.name!r} needs jobs of one step, on machines that work independently. "
                f"This plant has routes, a choice of machines, tools or links between machines. Choose from {others}."
            )

    def result(self, instance: Instance, order: tuple[int, ...], **findings: Any) -> MachineResult:
        """Returns this method's result for one machine."""
        shop = instance.shop
        about = self._about(shop.w is not None, shop.r is not None, bool(shop.changes))
        if shop.after and self.ignores == _ALL_FEATURES:
            about["caveats"] += ("Where this rule would break a link, the job waits until its predecessors are done.",)
        return MachineResult(instance=instance, order=order, **about, **findings)

    def plant_result(self, plant: Plant, decisions: Decisions, **findings: Any) -> PlantResult:
        """Returns this method's result for a plant, in which every rule heeds releases."""
        about = self._about(plant.is_weighted, False, plant.routes.has_changeovers)
        return PlantResult(instance=plant, decisions=decisions, **about, **findings)

    def _about(self, *has_features: bool) -> dict[str, Any]:
        """Returns what a result says of its method, given which of all features its problem has."""
        ignored = " or ".join(each for each in compress(_ALL_FEATURES, has_features) if each in self.ignores)
        caveat = f"This rule chooses without regard to {ignored}. The times and totals count them."
        return {"method": self.name, "is_searched": self.any_order_will_do, "caveats": (caveat,) if ignored else ()}


def _search(
    name: str, title: str, description: str, searches: tuple[Apply, Apply], rough_seconds: Callable[[int], float]
) -> Method:
    apply = partial(search_the_rest, on_plain=searches[0], on_any=searches[1])
    on_plant = partial(parts.search, on_one_machine=apply, is_quick=name == "fast")
    return Method(name, title, description, apply, rough_seconds, any_order_will_do=True, on_plant=on_plant)


def _rule(
    name: str, title: str, description: str, order: Callable[[Ints, Ints], Ints], choose: rules.Choose | None = None
) -> Method:
    apply = partial(follow_rule, apply=lambda run: run.settle(order(run.p, run.d)))
    on_plant = partial(rules.dispatch, choose=choose) if choose else None
    return Method(name, title, description, apply, _sorting, ignores=_ALL_FEATURES, on_plant=on_plant)


def _atc(run: Run) -> None:
    def apply(inner: Run) -> None:
        def check() -> None:
            if not len(inner.order):  # a stop needs some order to return
                inner.settle(inner.shop.feasible(baselines.earliest_due_first(inner.p, inner.d)))
            inner.check()

        inner.settle(atc_order(inner.shop, check=check))

    follow_rule(run, apply, sees_all=True)


def _proving(jobs: int) -> float:
    return float((jobs / 1400) ** 2.2)


def _diving(jobs: int) -> float:
    return min(jobs, jobs**2 / 600) / 3000


def _trying_each_last(jobs: int) -> float:
    return (jobs / 600) ** 3 + jobs * 4e-5


def _sorting(jobs: int) -> float:
    return jobs * 1e-6


_BUILT_IN = {
    method.name: method
    for method in (
        _search(
            "exact",
            "Exact search",
            "Finds the best order and proves it.",
            (lawler_search.exact, subset_search.exact),
            _proving,
        ),
        _search(
            "fast",
            "Quick search",
            "Close to the best, with a bound.",
            (lawler_search.fast, subset_search.fast),
            _diving,
        ),
        Method(
            "greedy",
            "Saratov's greedy",
            "The paper's main algorithm.",
            partial(follow_rule, apply=greedy),
            _trying_each_last,
            ignores=_ALL_FEATURES,
        ),
        _rule("pairwise", "Saratov's pairwise", "The paper's Algorithm A.", pairwise_order),
        _rule("edd", "Due-date order", "Earliest due date first.", baselines.earliest_due_first, rules.by_due_date),
        _rule("spt", "Shortest first", "Shortest duration first.", baselines.shortest_first, rules.shortest_first),
        _rule("as-given", "Uploaded order", "The order of the file.", baselines.as_given, rules.as_given),
        Method(
            "atc",
            "Apparent tardiness cost",
            "The usual rule for weights.",
            _atc,
            _sorting,
            ignores=("changeovers",),
            on_plant=partial(rules.dispatch, choose=rules.by_tardiness_cost),
        ),
    )
}


def _found_elsewhere(run: Run) -> None:
    raise InputError("This method is not installed, so it cannot solve anything.")


def unlike_ours(name: str) -> str:
    """Returns the name for a method of the user's. One that clashes with one of ours gains " (yours)"."""
    return f"{name} (yours)" if any(name in (ours.name, ours.title) for ours in _BUILT_IN.values()) else name


def own_method(name: str, load: Callable[[], OwnFunction] | None = None) -> Method:
    """Returns the method for a function of the user's. Without one, it only names results that were found elsewhere."""
    name = unlike_ours(name)
    return Method(name, name, "A method of your own.", _found_elsewhere, _trying_each_last, load=load)


class _Methods(dict[str, Method]):
    def __missing__(self, name: str) -> Method:
        """A stored batch opens even if its results came from another program, or from a package that is gone."""
        return own_method(name)


_INSTALLED = [own_method(point.name, point.load) for point in entry_points(group="dueline.methods")]
METHODS = _Methods(_BUILT_IN | {method.name: method for method in _INSTALLED})


def method_named(name: str) -> Method:
    """Raises InputError for an unknown name. It imports nothing, so a batch cannot make a worker run other code."""
    if name not in METHODS:
        raise InputError(
            f"There is no method {name!r}. Choose from {', '.join(METHODS)}, or install a package that registers it."
        )
    return METHODS[name]
