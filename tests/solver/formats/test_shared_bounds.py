from solver import generate, solve
from solver.formats.exports import Unsolved
from solver.formats.exports.shared_bounds import sharing_bounds


def test_methods_share_the_bound_of_their_own_instance_and_keep_their_own_fields():
    first, second = (generate(jobs=20, seed=seed).replace(name="same") for seed in (1, 2))
    failed = Unsolved("same", "exact", "failed", "It broke.")
    outcomes = [solve(first, "edd"), solve(first), solve(second, "edd"), failed]
    shared = list(sharing_bounds(outcomes, 2))
    assert outcomes[0].lower_bound < outcomes[1].objective
    assert shared[0].to_dict() == outcomes[0].to_dict() | {"best_lower_bound": outcomes[1].objective}
    assert shared[0].gap == outcomes[0].gap
    assert shared[1:] == outcomes[1:]
