"""Whatever is stored comes back as it was, also when a release stored it."""

import base64
import json
import pickle
import subprocess
import sys
import unicodedata
from dataclasses import replace
from fractions import Fraction

import pytest

from solver import Instance, read, solve
from solver.formatting import warning
from tests.support.release import RELEASES, unpack_release
from tests.support.saved_plants import facts_of, plant_under_way, with_steps
from tests.support.shared import ROOT
from tests.support.stack import clean_environment
from worker.store.records import Settings, decode_instance, decode_schedule, encode_instance, encode_schedule


def in_use(plan):
    place = {step: at for at, step in enumerate(plan.steps)}
    return with_steps(
        plan.instance, lambda at, step: step._replace(planned=(plan.machine_of(at), place[at], *plan.uses_of(at)))
    )


def test_every_feature_of_a_plant_and_its_plan_comes_back():
    fields = set()
    for seed in range(150):
        plant = plant_under_way(seed)
        plant = in_use(solve(plant, "edd")) if seed % 2 else plant
        plan = replace(solve(plant, "edd"), has_least_delays=seed % 3 > 0, seconds=1)
        again = decode_instance(text := encode_instance(plant))
        assert facts_of(again) == facts_of(plant), seed
        opened, _ = decode_schedule(encode_schedule(plan, []), again, "edd")
        assert (opened.to_dict(), opened.has_least_delays) == (plan.to_dict(), plan.has_least_delays), seed
        fields |= {*json.loads(text)["operations"], *json.loads(text)["jobs"]}
    assert {*plant.operations[0]._fields, *plant.jobs[0]._fields} - fields == {"extras", "operations"}


@pytest.mark.parametrize("rules", [{"Colour": 2, "Width": Fraction(1, 3)}, 0.5])
def test_one_machines_changeovers_come_back(rules):
    instance = Instance([1, 2, 3], [2, 2, 4], families=["red | 40", "red | 50", "blue | 40"], changeovers=rules)
    again = decode_instance(encode_instance(instance))
    assert (again.changeovers, solve(again).objective) == (instance.changeovers, solve(instance).objective)


def test_notes_keep_their_kinds_and_a_releases_lines_get_theirs():
    stored = json.loads(encode_instance(Instance([1], [1], notes=[warning("Left out a row."), "Read as hours."])))
    stored["notes"] += [
        "Warning: A is not used.",
        "Warning: In doubt: B or C? To settle it, set --use b",
        "To take all that this file offers, add --use all.",
    ]
    opened = decode_instance(json.dumps(stored))
    for instance in (opened, decode_instance(encode_instance(opened)), pickle.loads(pickle.dumps(opened))):
        assert [(note.is_warning, note.text) for note in instance.notes] == [
            (True, "Left out a row."),
            (False, "Read as hours."),
            (True, "A is not used."),
            (True, "In doubt: B or C?"),
            (False, ""),
        ]
        result = solve(instance, "edd").to_dict()
        assert result["notes"] == ["Warning: Left out a row.", *stored["notes"][1:]]
        assert ({*map(type, result["notes"])}, result["doubts"]) == ({str}, ["B or C? To settle it, set --use b"])


def test_settings_name_threads_and_seed_only_when_they_were_given():
    usual = Settings("Week 10", 1, ("exact",), None, 2048)
    assert json.loads(usual.encode()).keys() == {"title", "instances", "methods", "time_limit", "memory_limit_mb"}
    for settings in (usual, replace(usual, threads=2, seed=0)):
        assert Settings.decode(settings.encode()) == settings


def saved_by(release, folder):
    """Runs tests/support/released_records.py on the release's own code."""
    environment = clean_environment(**unpack_release(release), NUMBA_DISABLE_JIT="1")
    command = [sys.executable, "-P", ROOT / "tests" / "support" / "released_records.py"]
    run = subprocess.run(command, capture_output=True, text=True, env=environment, cwd=folder)
    assert not run.returncode, run.stderr
    return map(json.loads, run.stdout.splitlines())


def without_notes(problem):
    """Reading a file also brings each name into one Unicode form."""
    fields = json.loads(encode_instance(problem)) | {"notes": None, "unused": None}
    if isinstance(fields.get("changeovers"), list):
        fields["changeovers"].sort(key=str)  # the rows of a table have no order
    fields["result"] = list(map(str, solve(problem, "edd").schedule()))
    return json.loads(unicodedata.normalize("NFC", json.dumps(fields, ensure_ascii=False)))


def facts_in(result, fields):
    """The advice after a missed firm date has changed since the releases. All other notes are the same."""
    notes = [note.partition(". ")[0] if "misses firm dates" in note else note for note in result["notes"]]
    return {field: result[field] for field in fields} | {"seconds": 0, "notes": notes}


@pytest.mark.parametrize("release", RELEASES)
def test_what_a_release_stored_or_exported_opens_as_it_did_then(release, tmp_path):
    cases = list(saved_by(release, tmp_path))
    assert len(cases) >= 20
    for saved in cases:
        problem = decode_instance(saved["instance"])
        result, _ = decode_schedule(saved["schedule"], problem, "edd")
        assert problem.ticks_per_unit == saved["ticks_per_unit"], saved["instance"]
        now, then = json.loads(json.dumps(result.to_dict())), saved["result"]
        assert facts_in(now, then) == facts_in(then, then), saved["instance"]
        assert [list(map(str, slot)) for slot in result.schedule()] == saved["slots"], saved["instance"]
        for content, read_then in saved["exports"].values():
            [now] = read(base64.b64decode(content))
            assert without_notes(now) == without_notes(decode_instance(read_then).replace()), saved["instance"]
    assert sum(len(saved["exports"]) for saved in cases) > 0.9 * len(cases)
