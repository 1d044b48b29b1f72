"""What stands between a file and its plan. The command words each cure as a flag, and a page as a control."""

from collections.abc import Sequence
from typing import NamedTuple

from solver.formatting import first_few, quoted
from solver.model.errors import InputError

MOST_FAULTS_SHOWN = 10


class Fault(NamedTuple):
    """Something that cannot be read, or cannot be planned as it stands."""

    kind: str
    place: str
    problem: str  # with what to change in the file
    option: str = ""  # the reading option that could cure it instead


class Answer(NamedTuple):
    """A small change to the mapping, as an option and its value."""

    label: str
    option: str
    value: str


class Doubt(NamedTuple):
    """A question that could change the plan, and that the file does not settle."""

    kind: str
    text: str
    answers: tuple[Answer, ...] = ()  # the likeliest first
    other: Answer | None = None  # for an answer of one's own. Its value has … wherever something must be filled in
    values: tuple[str, ...] = ()  # the cells that each need an answer, such as priorities


class LeftOut(NamedTuple):
    """A row that is not planned."""

    place: str
    job: str
    reason: str
    kind: str  # finished, hidden, filtered, summary, repeated, no_work, bad_row, unmatched or other


class Refusal(InputError):
    """The faults of one list."""

    def __init__(self, *faults: Fault) -> None:
        self.faults = faults
        super().__init__("\n".join(fault_lines(faults)), needs={fault.option for fault in faults} - {""})


def fault_lines(faults: Sequence[Fault]) -> list[str]:
    """Returns a line for each of the first faults, and one that counts the rest."""
    lines = [
        f"{fault.place}: {fault.problem}" if fault.place else fault.problem for fault in faults[:MOST_FAULTS_SHOWN]
    ]
    more = len(faults) - len(lines)
    return lines + [f"There are {more:,} more such faults."] * bool(more)


def faults_of(error: InputError, place: str = "") -> tuple[Fault, ...]:
    """Returns the faults of a refusal, or any other error as one fault."""
    return (
        error.faults
        if isinstance(error, Refusal)
        else (Fault("file", place, str(error), min(error.needs, default="")),)
    )


def quoted_few(texts: Sequence[str]) -> str:
    """Lists the first few texts in quotation marks, for a message."""
    return first_few([quoted(text) for text in texts[:5]], len(texts))


def names_text(names: Sequence[str]) -> str:
    """Writes names as one value of an option. One that holds a comma goes in quotation marks."""
    return ",".join('"{}"'.format(name.replace('"', '""')) if {",", '"'} & {*name} else name for name in names)
