"""How `check`, `solve` and `submit` read their files: the flags, the questions in a terminal, and the profile."""

import functools
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from dueline.options import usage
from dueline.output import complain
from dueline.writing import check_results_targets, check_target, write_file
from solver import InputError, Plant
from solver.model.plant.records import When
from solver.model.problem import Problem
from solver.planning.lists import as_before
from solver.reading.beside import places_of
from solver.reading.building.plants import when_in
from solver.reading.faults import Answer, Doubt
from solver.reading.files import Reading, read_all
from solver.reading.mapping import Mapping
from solver.reading.options import OPTIONS, Said, answered, flag
from solver.reading.profiles import profile_text, read_profile, to_keep
from solver.reading.public import said_by
from solver.reading.report import as_typed, refusal_text

_PANEL = "Reading files"
_PREFIX = "reading_"  # keeps --files apart from a command's own argument
_PROFILES = {
    "profile": "A mapping that was saved earlier. Flags override it.",
    "save_profile": "Save how the files are read, without the start, the fixed jobs and the skipped rows.",
}


class Reader:
    """Reads a command's files as its flags say. `kept` is then the mapping that would read them again."""

    def __init__(self, files: list[Path], given: dict[str, Any], profile: str | None, target: Path | None) -> None:
        self.files = files
        self.flags = {flag(name) for name, value in (given | {"profile": profile}).items() if value}
        self._given = given
        with usage():
            self._profile = read_profile(profile) if profile else None
            self._said = said_by(self._profile, given)
        self._target = target
        folders = [*self._said.today.folders, *{str(path.parent) for path in files}]
        self.inputs = [*files, *(path for use in self._said.mapping.tables for path, _ in places_of(use.name, folders))]
        self._by_source: dict[str, Said] = {}  # with the answers, where there are several files
        self.kept = Mapping()

    def start(self) -> When | None:
        """Returns the start that was given, as a date or a number."""
        start = self._said.today.start
        with usage():
            return when_in(start, self._said.mapping.date_order, "start") if isinstance(start, str) else start

    def follow(self, plant: Plant, choices: Said, start: When) -> None:
        """Has the files read as the list that follows a plan of this plant. A profile replaces its `choices`."""
        self._said = said_by(as_before(plant, self._profile or choices), self._given).for_today(start=start)

    def readings(self, *, asks: bool) -> list[Reading]:
        """Returns how each file was understood. If it `asks` and has a terminal, doubts are settled there first."""
        readings = read_all(self.files, self._said, keeps_tables=not asks)
        before = self._said
        passed: list[Doubt] = []
        while asks and sys.stdin.isatty() and sys.stderr.isatty():
            open_doubts = ((each.source, doubt) for each in readings for doubt in each.doubts if doubt not in passed)
            if not (first := next(open_doubts, None)):
                break
            again = self._settle(*first, readings)
            passed += [] if again else [first[1]]
            readings = again or readings
        said = next(iter(self._by_source.values()), self._said)
        folders = [path if path.is_dir() else path.parent for path in self.files]
        self.kept = to_keep(said.mapping, filter(None, (each.mapping for each in readings[:100])), folders)
        if target := self._target or (self._asked_target() if said.mapping != before.mapping else None):
            write_file(target, profile_text(self.kept).encode())
        return readings

    def problems(self) -> tuple[list[Problem], list[str]]:
        """Returns the files' problems, and the refusals, which it also prints."""
        readings = self.readings(asks=True)
        refusals = [refusal_text(each) for each in readings if each.is_refused]
        passed_over = [f"{each.source}: passed over, as no job list." for each in readings if each.is_passed_over]
        for message in refusals + passed_over:
            complain(message)
        return [problem for each in readings for problem in each.problems], refusals

    def _settle(self, source: str, doubt: Doubt, readings: list[Reading]) -> list[Reading] | None:
        """Asks until an answer is understood, and reads every file with it that has the same question."""
        question = doubt.kind, doubt.answers
        alike = [each.source for each in readings if question in [(own.kind, own.answers) for own in each.doubts]]
        while answer := _ask(source, doubt):
            said, by_source = self._said, self._by_source
            try:
                if len(readings) == 1 or answer.option == "files":
                    said = answered(said, doubt, answer)
                else:
                    by_source = by_source | {each: answered(by_source.get(each, said), doubt, answer) for each in alike}
                again = read_all(self.files, said, by_source, keeps_tables=False)
                if slips := [fault.problem for each in again for fault in each.faults if fault.option == answer.option]:
                    raise InputError(slips[0])
                self._said, self._by_source = said, by_source
                return again
            except InputError as error:
                complain(str(error))
        return None

    def _asked_target(self) -> Path | None:
        while name := _typed("To save these answers for --profile, type a file's name such as plant.toml"):
            try:
                _check_profile_target(Path(name), self.inputs)
                return Path(name)
            except typer.BadParameter as error:
                complain(error.message)
        return None


def _ask(source: str, doubt: Doubt) -> Answer | None:
    choices = {str(number): each for number, each in enumerate(filter(None, (*doubt.answers, doubt.other)), 1)}
    complain(f"\n{source}: {doubt.text}")
    for number, each in choices.items():
        complain(f"{number:>3}  {each.label}    [{as_typed(each)}]")
    typed = "1" if doubt.other and not doubt.answers else "?"
    while typed and typed not in choices:
        typed = _typed("Type a number, or nothing to leave this file out")
    if not (answer := choices.get(typed)) or answer is not doubt.other:
        return answer
    value = _typed(f"{flag(answer.option)} {answer.value}")
    is_one_gap = answer.value.count("…") == 1
    return answer._replace(value=answer.value.replace("…", value) if is_one_gap else value) if value else None


def _typed(prompt: str) -> str:
    print(f"{prompt}: ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip()


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command a flag for each reading option, and passes them on as its argument `reader`."""

    def parameter(name: str, description: str, metavar: str) -> inspect.Parameter:
        option = typer.Option(flag(name), help=description, metavar=metavar, rich_help_panel=_PANEL)
        kind = Annotated[list[str] | None, option]
        return inspect.Parameter(_PREFIX + name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        given = {name: _single(name, arguments.pop(_PREFIX + name)) for name in (*OPTIONS, *_PROFILES)}
        profile, target = given.pop("profile"), given.pop("save_profile")
        reader = Reader(arguments["files"] or [], given, profile, target and Path(target))
        named = (arguments.get(name) for name in ("known", "sequences", "plan"))
        check_results_targets(arguments, [*reader.inputs, *(Path(path) for path in (profile, target, *named) if path)])
        if target:
            _check_profile_target(Path(target), reader.inputs)
        command(**arguments, reader=reader)

    own = [each for each in inspect.signature(command).parameters.values() if each.name != "reader"]
    added = [parameter(name, option.help, option.metavar) for name, option in OPTIONS.items()]
    added += [parameter(name, description, "FILE") for name, description in _PROFILES.items()]
    run.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in [*own, *added]}
    return run


def _single(name: str, values: list[str] | None) -> Any:
    if not values or (name in OPTIONS and OPTIONS[name].adds_up):
        return values or None
    if len(set(values)) > 1:
        raise typer.BadParameter(f"{flag(name)} was given more than once, and one value would be lost. Give it once.")
    return values[0]


def _check_profile_target(target: Path, inputs: list[Path]) -> None:
    """A profile may replace only a profile, which may be the one that it amends."""
    check_target("--save-profile", target, inputs)
    try:
        if target.exists():
            read_profile(target)
    except InputError:
        raise typer.BadParameter(f"--save-profile {target} exists and is no profile. Choose another name.") from None
