"""Finds the files in paths, folders and zip archives."""

import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from solver.formatting import storable
from solver.model.errors import InputError
from solver.model.quantities import in_natural_order
from solver.reading.faults import Refusal, faults_of
from solver.reading.limits import MAX_ARCHIVE_DEPTH, MAX_INSTANCES, Allowance

Source = str | os.PathLike[str] | tuple[str, bytes]  # a path, or a name with bytes
Content = bytes | InputError | None  # None: passed over, as no kind of job list

_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OSError, NotImplementedError, OverflowError)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_NOT_JOB_LISTS = re.compile(r"(?i)\.(md|rst|pdf|docx?|odt|pptx?|png|jpe?g|gif|svg|py|sh|html?)$|^(readme|licen[cs]e)\b")
_CLUTTER = re.compile(r"(?i)(^|/)(\.[^./]|~\$|__MACOSX/|thumbs\.db$|desktop\.ini$)")


class File(NamedTuple):
    """A file's name with its bytes, or with the reason why they cannot be had."""

    source: str
    content: Content


Entry = tuple[str, Callable[[], "bytes | list[Entry] | None"]]  # a name, with what gets its bytes or lists its files


def files_of(source: Source, allowance: Allowance) -> Iterator[File]:
    """Yields a source as one file, or each file in it if it is a folder or a zip archive."""
    if isinstance(source, tuple):
        return _files((storable(source[0]), lambda: source[1]), allowance, 0)
    return _files(_at(Path(source), allowance), allowance, 0)


def _files(entry: Entry, allowance: Allowance, depth: int) -> Iterator[File]:
    source, get = entry
    try:
        content = get()
        if isinstance(content, bytes):
            content, depth = _unless_archive(source, content, allowance, depth), depth + 1
        if not isinstance(content, list):
            yield File(source, content)
            return
        lists = [not _NOT_JOB_LISTS.search(file_name(name)) for name, _ in content]
        if not any(lists):
            raise InputError("it holds no job lists. Add CSV, text, JSON or workbook files.")
        allowance.check_instances(sum(lists), source)
        for inner, is_list in zip(content, lists, strict=True):
            yield from _files(inner, allowance, depth) if is_list else [File(inner[0], None)]
    except OSError as error:
        yield File(source, InputError(f"{source}: it cannot be opened ({error.strerror}). Check the path."))
    except InputError as error:
        yield File(source, Refusal(*faults_of(error, source)))


def file_name(source: str) -> str:
    """Returns a file's name without its folders."""
    return PurePosixPath(source.replace("\\", "/")).name


def _at(path: Path, allowance: Allowance, *, is_in_folder: bool = False) -> Entry:
    source = storable(str(path))

    def get() -> bytes | list[Entry] | None:
        if path.is_dir():
            return [_at(each, allowance, is_in_folder=True) for each in _paths_in(path)]
        if is_in_folder and path.is_fifo():
            return None
        allowance.check_bytes(path.stat().st_size, source)
        with path.open("rb") as file:  # a pipe has no size to check beforehand
            return file.read() if path.is_file() else file.read(allowance.bytes + 1)

    return source, get


def _paths_in(folder: Path) -> list[Path]:
    """Returns its files, with the folders in it that cannot be listed. Raises OSError if it is such a one itself."""
    os.scandir(folder).close()
    paths: list[Path] = []
    for parent, folders, names in os.walk(folder, onerror=lambda error: paths.append(Path(error.filename))):
        folders[:] = [name for name in folders if not _CLUTTER.search(f"{name}/")]
        paths.extend(Path(parent, name) for name in names if not _CLUTTER.search(name))
        if len(paths) > 2 * MAX_INSTANCES:
            break
    return sorted(paths, key=in_natural_order)


def _unless_archive(source: str, data: bytes, allowance: Allowance, depth: int) -> bytes | list[Entry]:
    """Lists the files of an archive. Any other bytes count against the batch's limit, and a workbook's unpacked."""
    archive = open_archive(data) if data.startswith((b"PK\x03\x04", b"PK\x05\x06")) else None
    size = sum(member.file_size for member in archive.infolist()) if archive else len(data)
    allowance.check_bytes(size, source)
    if not archive or _WORKBOOK_PARTS.intersection(archive.namelist()):
        allowance.bytes -= size
        return data
    if depth >= MAX_ARCHIVE_DEPTH:
        raise InputError(f"archives may be nested {MAX_ARCHIVE_DEPTH} deep. Unpack the outer ones first.")
    named = ((_member_name(member), partial(unpack, archive, member)) for member in archive.infolist())
    return [(f"{source}/{name}", get) for name, get in named if not name.endswith("/") and not _CLUTTER.search(name)]


def open_archive(data: bytes) -> zipfile.ZipFile:
    """Opens a zip archive without unpacking it. Raises InputError if it is damaged or lists too many files."""
    if data.count(b"PK\x01\x02") > 3 * MAX_INSTANCES:  # room for folders and macOS's twin of each file
        raise InputError(f"it holds more than {MAX_INSTANCES:,} files. Split it into several batches.")
    try:
        return zipfile.ZipFile(io.BytesIO(data))
    except _ZIP_FAULTS:
        raise InputError("the file is damaged or cut short. Save or copy it again.") from None


def unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Returns the bytes of one member, and never more than it declares. Raises InputError."""
    if member.flag_bits & 1:
        raise InputError("it is protected by a password. Zip it again without one.")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # only these unpack in bounded steps
        raise InputError("it is packed by an unusual method. Zip it again with the standard one (deflate).")
    try:
        with archive.open(member) as file:
            return file.read(member.file_size + 1)
    except _ZIP_FAULTS:
        raise InputError("this part of the archive is damaged. Save or zip it again.") from None


def _member_name(member: zipfile.ZipInfo) -> str:
    name = member.filename.replace("\\", "/")
    try:  # many tools write UTF-8 names without the flag that says so
        return name if member.flag_bits & 0x800 else name.encode("cp437").decode()
    except UnicodeError:
        return name
