"""Every argument of Instance works in every usual form, or is refused clearly."""

import numpy as np
import pandas as pd
import pytest

from solver import InputError, Instance, solve

GIVEN = {
    "durations": [4, 8, 7],
    "due_dates": [8, 4, 6],
    "names": ["A", "B", "C"],
    "weights": [1, 2, 3],
    "release_dates": [0, 3, 1],
    "families": [1, 2, 1],
    "setups": [1, 2, 1],
    "after": [None, None, 0],
    "first": [0],
    "notes": ["A note."],
}
FORMS = {
    "tuple": tuple,
    "array": np.array,
    "series": lambda v: pd.Series(v, index=range(5, 5 + len(v)), dtype=object),
    "generator": iter,
}


def facts(instance):
    return {field: getattr(instance, field) for field in GIVEN}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("field", GIVEN)
def test_any_sequence_does_for_a_list(field, form):
    instance = Instance(**GIVEN | {field: FORMS[form](GIVEN[field])})
    assert facts(instance) == facts(Instance(**GIVEN))
    assert (instance.first, instance.after, instance.families) == ((0,), ((), (), (0,)), ("1", "2", "1"))


@pytest.mark.parametrize(
    "value",
    [None, 0, 2.5, np.int64(1), np.array(1), "7", {1, 2, 3}, {"A": 1}, object(), [[1, 2]] * 3, np.timedelta64(2, "h")],
)
@pytest.mark.parametrize("field", [*GIVEN, "start", "extras", "changeovers", "undated"])
def test_anything_else_works_or_is_refused_clearly(field, value):
    try:
        instance = Instance(**GIVEN | {field: value})
    except InputError as error:
        assert str(error).endswith(".")  # noqa: PT017 (either outcome is right)
    else:
        assert sorted(solve(instance, "edd").order) == [0, 1, 2]


@pytest.mark.parametrize("first", [0, np.int64(0), np.array(0), np.array([0]), "A", pd.Series([0])])
def test_a_fixed_job_is_never_dropped(first):
    assert solve(Instance([9, 1], [9, 1], "AB", first=first)).sequence == ["A", "B"]


@pytest.mark.parametrize("families", [[1, 2], np.array([1, 2]), [1.0, 2.0], ["1", "2"]])
def test_changeover_keys_match_families_of_any_type(families):
    instance = Instance([1, 1], [0, 0], families=families, changeovers={(1, 2): 5, (2, 1): 3})
    assert (instance.total_tardiness([0, 1]), instance.total_tardiness([1, 0])) == (8, 6)


def test_extras_may_be_a_frame_of_any_cells():
    assert Instance([1, 1], [0, 0], extras=pd.DataFrame({"Lot": [7, 8]})).extras == {"Lot": ("7", "8")}


@pytest.mark.parametrize(("family", "total"), [(None, 3 + 8), ("A", 1 + 6), ("B", 1 + 6), ("C", 5 + 10)])
def test_a_machine_that_is_set_up_spares_that_family_its_changeover(family, total):
    instance = Instance([1, 1], [0, 0], families="AB", setups=[2, 2], changeovers=2, set_up_for=family)
    assert [solve(instance, method).objective for method in ("exact", "fast")] == [total] * 2
