"""Checks a plan against plain facts about a plant, and finds optima by trying everything. It imports no product code.

Time is a number of whole quanta from the start, on the real clock. The facts are:

    machines: {name: {"hours": is it staffed in this quantum?, "down": {quanta}, "unlimited": bool, "opening": family}}
    jobs:     {name: {"due": quantum or None, "weight": w, "after": [names], "steps": [step]}}
    step:     {"step": label, "machines": [names], "work": quanta, "wait": quanta, "release", "family", "setup"}
    changeovers: {(from, to) or (machine, from, to): quanta}        first: [(job, label)]

A machine may have "slowness", which multiplies its work. A step may have "times": {machine: (work, setup)}.
"""

from itertools import groupby


class Floor:
    def __init__(self, facts):
        self.machines, self.jobs = facts["machines"], facts["jobs"]
        self.changeovers, self.first = facts.get("changeovers", {}), facts.get("first", [])
        self._clock, self._on = [0], {name: [0] for name in self.machines}

    def _extend(self, time):
        for quantum in range(len(self._clock) - 1, time + 1):
            staffed = {name for name, machine in self.machines.items() if machine["hours"](quantum)}
            self._clock.append(self._clock[-1] + bool(staffed))
            for name, counts in self._on.items():
                counts.append(counts[-1] + (name in staffed and quantum not in self.machines[name].get("down", ())))

    def counted(self, machine, time):
        """The quanta before that time in which the machine is on, or for None the plant's clock runs."""
        self._extend(time)
        return (self._clock if machine is None else self._on[machine])[time]

    def after(self, machine, time, quanta):
        """When so many of those have passed."""
        target = self.counted(machine, time) + quanta
        while self.counted(machine, time) < target:
            time += 1
        return time

    def changeover(self, machine, previous, step):
        old = previous.get("family") if previous else self.machines[machine].get("opening")
        pair = old, step.get("family")
        own = self.listed(step, machine)[1] if old != step.get("family") else 0
        return own + self.changeovers.get((machine, *pair), self.changeovers.get(pair, 0))

    def listed(self, step, machine):
        return step.get("times", {}).get(machine, (step["work"], step.get("setup", 0)))

    def work(self, step, machine):
        return self.listed(step, machine)[0] * self.machines.get(machine, {}).get("slowness", 1)

    def stages(self, job):
        return [list(steps) for _, steps in groupby(self.jobs[job]["steps"], lambda step: step["step"])]

    def lateness(self, job, done):
        due = self.jobs[job]["due"]
        if due is None or done <= due:
            return 0
        return self.counted(None, done) - self.counted(None, due) if due >= 0 else self.counted(None, done) - due

    def check(self, operations):
        """Fails unless the floor can run them. Returns (objective, total tardiness, late jobs)."""
        rows, placed = list(operations), {}
        for job, about in self.jobs.items():
            for step in about["steps"]:
                row = next(
                    row
                    for row in rows
                    if (row["job"], row["step"]) == (job, step["step"])
                    and row["machine"] in (step["machines"] or [None])
                    and self.counted(row["machine"], row["finish"]) - self.counted(row["machine"], row["start"])
                    == self.work(step, row["machine"])
                )
                rows.remove(row)
                placed[id(step)] = row
        assert not rows, f"these are not in the list: {rows}"

        def end(steps):
            return max(self.after(None, placed[id(step)]["finish"], step.get("wait", 0)) for step in steps)

        done = {job: end(self.stages(job)[-1]) for job in self.jobs}
        for job, about in self.jobs.items():
            ready = max([0, *(done[other] for other in about.get("after", ()))])
            for stage in self.stages(job):
                for step in stage:
                    start, least = placed[id(step)]["start"], max(ready, step.get("release", 0))
                    assert start >= least if step["work"] else self.counted(None, start) >= self.counted(None, least), (
                        job,
                        step,
                    )
                ready = end(stage)
        for machine in self.machines:
            on_it = [
                (job, step)
                for job in self.jobs
                for step in self.jobs[job]["steps"]
                if placed[id(step)]["machine"] == machine
            ]
            self._check_machine(machine, sorted(on_it, key=lambda pair: placed[id(pair[1])]["start"]), placed)
        late = {job: self.lateness(job, done[job]) for job in self.jobs}
        return (
            sum(self.jobs[job].get("weight", 1) * late[job] for job in late),
            sum(late.values()),
            sum(map(bool, late.values())),
        )

    def _check_machine(self, machine, work, placed):
        free, previous, is_unlimited = 0, None, self.machines[machine].get("unlimited")
        for _, step in work:
            row = placed[id(step)]
            assert self.counted(machine, row["start"] + 1) > self.counted(machine, row["start"]), (
                f"{row} starts while off"
            )
            assert row["start"] >= self.after(machine, free, self.changeover(machine, previous, step)), (
                f"{row} starts too soon"
            )
            if not is_unlimited:
                free, previous = row["finish"], step
        ranks = [
            self.first.index(key) if (key := (job, step["step"])) in self.first else len(self.first)
            for job, step in work
        ]
        assert is_unlimited or ranks == sorted(ranks), f"the fixed steps are not first on {machine}"

    def optimum(self):
        """Every order of the operations, on every choice of machines."""
        steps = [
            (job, number, step) for job in self.jobs for number, stage in enumerate(self.stages(job)) for step in stage
        ]
        last = {job: len(self.stages(job)) - 1 for job in self.jobs}
        needs = [
            [
                at
                for at, (other, its_number, _) in enumerate(steps)
                if (other == job and its_number == number - 1)
                or (number == 0 and other in self.jobs[job].get("after", ()) and its_number == last[other])
            ]
            for job, number, _ in steps
        ]
        ranks = [
            self.first.index((job, step["step"])) if (job, step["step"]) in self.first else len(self.first)
            for job, _, step in steps
        ]
        known = {}

        def best(ends, states):
            if None not in ends:
                done = {
                    job: max(end for end, (owner, _, _) in zip(ends, steps, strict=True) if owner == job)
                    for job in self.jobs
                }
                return sum(self.jobs[job].get("weight", 1) * self.lateness(job, done[job]) for job in done)
            if (ends, states) not in known:
                known[ends, states] = min((best(*each) for each in onward(ends, states)), default=float("inf"))
            return known[ends, states]

        def onward(ends, states):
            for at, (_, _, step) in enumerate(steps):
                if ends[at] is not None or any(ends[other] is None for other in needs[at]):
                    continue
                ready = max([step.get("release", 0), *(ends[other] for other in needs[at])])
                for machine in step["machines"] or [None]:
                    finish, new_states = ready, states
                    if machine:
                        place = list(self.machines).index(machine)
                        free, previous = states[place]
                        if previous is not None and ranks[previous] > ranks[at]:
                            continue
                        lost = self.changeover(machine, previous is not None and steps[previous][2], step)
                        finish = self.after(
                            machine, max(ready, self.after(machine, free, lost)), self.work(step, machine)
                        )
                        if not self.machines[machine].get("unlimited"):
                            new_states = (*states[:place], (finish, at), *states[place + 1 :])
                    yield (*ends[:at], self.after(None, finish, step.get("wait", 0)), *ends[at + 1 :]), new_states

        return best((None,) * len(steps), ((0, None),) * len(self.machines))
