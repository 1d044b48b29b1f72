"""When can a new order be ready? First without delaying any other, and then sooner, at a price.

Each question is a plant in which no other order gains by being earlier than it is now. So a search only makes room,
and what it could have saved anyway is no part of the price. Where each order has one machine, a heavy weight stands
for a deadline. If the best plan pays none of that weight, it is the best of those that keep it, and its proof holds.
"""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from solver.model.lineup import has_one_machine_each
from solver.model.plant.alone import Alone
from solver.model.plant.history import Entry
from solver.model.plant.jobs import checked_jobs
from solver.model.plant.plant import Plant
from solver.model.plant.plant_result import PlantResult
from solver.model.plant.records import Job
from solver.model.plant.small_plant import as_plan
from solver.model.problem import MAX_TOTAL
from solver.model.quantities import Exact
from solver.model.result import Result
from solver.planning.carrying import on_machines_of
from solver.planning.comparison import Comparison, compared
from solver.planning.events import urgent_weight
from solver.planning.insertion import with_last_job
from solver.planning.revision import in_use, planned_by_start, time_from, unsearched
from solver.searches.routes.steadiness import with_priorities
from solver.solving import solve

_SECONDS_EACH, _SECONDS_TO_PROVE = 3, 10
_SOONER_DATES = 2
_SOONER_DATES_PROVEN = 4  # exact searches end early, so they can be asked more


class Offer(NamedTuple):
    """A date for the new order, what it does to the others, and the very plan that keeps it. There the date is firm.

    `price` is the weighted tardiness that it adds to those which it delays. `is_proven` says that no plan has that
    date at a lower price, or, if it delays nobody, an earlier date.
    """

    finish: float | datetime
    harm: Comparison
    result: PlantResult
    price: float
    is_proven: bool

    @property
    def delays(self) -> dict[str, float]:
        """The orders that it makes late, or later still, with the tardiness that each gains. The worst comes first."""
        return {each.job: each.delay for each in reversed(self.harm.effects) if each.delay > 0}


class Enquiry:
    """A plan, and one more job. Its due date is the one that is wanted, if any. Raises InputError."""

    def __init__(self, plan: PlantResult, job: Job) -> None:
        self._plan = plan
        [job] = on_machines_of(plan.instance, checked_jobs([job._replace(firm=False)]))
        self.plant = in_use(plan).with_job(job)
        self._rushed = self.plant.rushed
        self.can_prove = has_one_machine_each(self.plant) and not (self.plant.routes.lock >= 0).any()
        self.seconds_each = _SECONDS_TO_PROVE if self.can_prove else _SECONDS_EACH
        decisions = self.plant.plan_in_use()
        assert decisions
        routes = with_priorities(self.plant.routes, None, self._rushed)
        self._harmless = unsearched(plan, self.plant, with_last_job(routes, decisions))

    def questions(self) -> list[Plant]:
        """Returns plants to solve, in which the new job presses for a date.

        In the first no other may be later than its due date or its planned finish. In the rest that only has a price.
        """
        plant = self.plant
        due = plant.routes.d.tolist()
        done = self._harmless.timeline.done.tolist()
        soonest = Alone(plant.routes).soonest(len(plant) - 1).least
        *others, new = planned_by_start(self._harmless)
        for at, job in enumerate(others):
            if done[at] > due[at] or at in self._rushed:
                others[at] = job._replace(
                    due=time_from(plant, done[at], ending=True), firm=job.firm or at in self._rushed
                )
        count = _SOONER_DATES_PROVEN if self.can_prove else _SOONER_DATES
        dates = {soonest + (done[-1] - soonest) * share // count for share in range(count)}
        if new.due is not None and soonest < due[-1] < done[-1]:
            dates = {due[-1], *sorted(dates)[:-1], soonest}
        heavy = self._heavy_weight() if self.can_prove else urgent_weight(plant)

        def kept(job: Job) -> Job:
            return job._replace(weight=heavy, firm=False) if self.can_prove else job._replace(firm=True)

        def question(jobs: list[Job], tick: int, weight: Exact) -> Plant:
            last = new._replace(due=time_from(plant, tick, ending=True), weight=weight)
            return plant.replace(jobs=[*jobs, last], history=None)

        priced = [kept(job) if job.firm else job for job in others]
        return [question([*map(kept, others)], soonest, 1), *(question(priced, tick, heavy) for tick in sorted(dates))]

    def offers(self, answers: Sequence[PlantResult]) -> list[Offer]:
        """Returns the offer that harms nobody, and then ever sooner ones. None harms a lock, a promise or a rush."""
        found = [self._offer(self._harmless, is_proven=False)]
        for number, answer in enumerate(answers):
            if self._keeps_its_word(plan := unsearched(self._plan, self.plant, answer.decisions)):
                to_keep = answer.timeline.tardiness[-1:] if number else answer.timeline.tardiness[:-1]
                offer = self._offer(plan, is_proven=answer.status == "optimal" and not to_keep.any())
                found.append(offer if offer.delays or not number else offer._replace(is_proven=False))
        found.sort(key=lambda each: (bool(each.delays), each.price, _last_done(each), not each.is_proven))
        offers = found[:1]
        for offer in found:
            if _last_done(offer) < _last_done(offers[-1]):
                offers.append(offer)
        return [offer._replace(result=self._promised(offer.result)) for offer in offers]

    def is_in_time(self, offer: Offer) -> bool:
        """Tells whether the offer meets the date that is wanted."""
        finish = int(offer.result.timeline.done[-1]) * self.plant.ticks_per_unit
        wanted = int(self.plant.routes.d[-1]) * offer.result.instance.ticks_per_unit
        return self.plant.jobs[-1].due is not None and finish <= wanted

    def _keeps_its_word(self, plan: PlantResult) -> bool:
        allowed = self._harmless
        if (plan.timeline.done > allowed.timeline.done)[self._rushed].any():
            return False
        pairs = (plan.missed_locks, allowed.missed_locks), (plan.missed_firm_dates, allowed.missed_firm_dates)
        return all(delay <= limits.get(name, 0) for missed, limits in pairs for name, delay in missed.items())

    def _promised(self, plan: PlantResult) -> PlantResult:
        *others, new = planned_by_start(plan)
        new = new._replace(due=time_from(self.plant, plan.timeline.done[-1], ending=True), firm=True)
        history = self.plant.history.plus(Entry("order", (new.name,)), Entry("firm", (new.name,)))
        return unsearched(plan, self.plant.replace(jobs=[*others, new], history=history))

    def _offer(self, plan: PlantResult, *, is_proven: bool) -> Offer:
        harm = compared(self._plan.instance, self._plan, plan)
        weights = {job.name: job.weight for job in self.plant.jobs}
        price = sum(weights[each.job] * max(0, each.delay) for each in harm.effects)
        return Offer(self.plant.time_at(plan.timeline.done[-1], ending=True), harm, plan, round(price, 6), is_proven)

    def _heavy_weight(self) -> int:
        """Outweighs all other lateness, as far as the totals still fit."""
        routes = self.plant.routes
        room = MAX_TOTAL // (8 * routes.longest * len(self.plant) * self.plant.weight_scale)
        return max(1, min(math.ceil(sum(job.weight for job in self.plant.jobs)) * routes.longest + 1, room))


def promise(result: Result, job: Job, time_limit: float | None = None) -> list[Offer]:
    """Returns dates for one more order: first one that harms no other, and then ever sooner ones. Raises InputError.

    It searches up to five times, each for `time_limit` seconds. The default is 3, or 10 where a proof is within reach.
    """
    enquiry = Enquiry(as_plan(result), job)
    seconds = enquiry.seconds_each if time_limit is None else time_limit
    return enquiry.offers([solve(question, time_limit=seconds) for question in enquiry.questions()])


def _last_done(offer: Offer) -> int:
    return int(offer.result.timeline.done[-1])
