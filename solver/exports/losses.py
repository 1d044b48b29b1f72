"""What an export of schedules cannot hold."""

from solver.exports.machine_columns import loses_changeovers
from solver.exports.operation_columns import kept_changeovers
from solver.exports.summary import Outcome
from solver.formatting import WARNING
from solver.model.machine_result import MachineResult
from solver.model.plant.plant_result import PlantResult

_CUT_CHANGEOVERS = (
    f"{WARNING}The changeover table is too long for this export, which keeps only the pairs that its own jobs need. "
    "To plan other families, give the whole table again."
)


def export_notes(outcome: Outcome) -> list[str]:
    """Returns a note for what the outcome's exported schedule leaves out."""
    if isinstance(outcome, PlantResult):
        is_cut = kept_changeovers(outcome.instance) is not None
    else:
        is_cut = isinstance(outcome, MachineResult) and loses_changeovers(outcome)
    return [_CUT_CHANGEOVERS] if is_cut else []
