"""Finds the files in paths, folders and zip archives."""

import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from solver.formatting import storable
from solver.model.errors import InputError
from solver.model.quantities import in_natural_order
from solver.reading.limits import MAX_ARCHIVE_DEPTH, MAX_INSTANCES, Allowance

ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OSError, NotImplementedError, OverflowError)

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_NOT_JOB_LISTS = re.compile(r"(?i)\.(md|rst|pdf|docx?|odt|pptx?|png|jpe?g|gif|svg|py|sh|html?)$|^(readme|licen[cs]e)\b")
_CLUTTER = re.compile(r"(?i)(^|/)(\.[^./]|~\$|__MACOSX/|thumbs\.db$|desktop\.ini$)")


class File(NamedTuple):
    """A file's name with its bytes, or with the reason why they cannot be had."""

    source: str
    content: bytes | InputError | None  # None: passed over, as no kind of job list


def files_at(path: Path, allowance: Allowance) -> Iterator[File]:
    """Yields the file at a path, or each file in that folder or zip archive."""
    source = storable(str(path))
    try:
        if path.is_dir():
            yield from _files_in_folder(path, allowance)
            return
        allowance.check_bytes(path.stat().st_size, source)
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            data = file.read() if path.is_file() else file.read(allowance.bytes + 1)
        yield from files_in(source, data, allowance)
    except OSError as error:
        yield File(source, InputError(f"{source}: it cannot be opened ({error.strerror}). Check the path."))
    except InputError as error:
        yield File(source, error)


def files_in(source: str, data: bytes, allowance: Allowance, depth: int = 0) -> Iterator[File]:
    """Yields the bytes as one file, or each file in them if they are a zip archive."""
    try:
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            archive = open_archive(source, data)
            unpacked = sum(member.file_size for member in archive.infolist())
            if _WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                allowance.check_bytes(unpacked, source)
                yield from _files_in_archive(source, archive, allowance, depth + 1)
                return
        else:
            unpacked = len(data)
        allowance.spend_bytes(unpacked, source)
        yield File(source, data)
    except InputError as error:
        yield File(source, error)


def open_archive(source: str, data: bytes) -> zipfile.ZipFile:
    """Opens a zip archive without unpacking it. Raises InputError if it is damaged or lists too many files."""
    if data.count(b"PK\x01\x02") > 3 * MAX_INSTANCES:  # room for folders and macOS's twin of each file
        raise InputError(f"{source}: it holds more than {MAX_INSTANCES:,} files. Split it into several batches.")
    try:
        return zipfile.ZipFile(io.BytesIO(data))
    except ZIP_FAULTS:
        raise InputError(f"{source}: the file is damaged or cut short. Save or copy it again.") from None


def unpack(source: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Returns the bytes of one member, and never more than it declares. Raises InputError."""
    if member.flag_bits & 1:
        raise InputError(f"{source}: it is protected by a password. Zip it again without one.")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # only these unpack in bounded steps
        raise InputError(f"{source}: it is packed by an unusual method. Zip it again with the standard one (deflate).")
    try:
        with archive.open(member) as file:
            return file.read(member.file_size + 1)
    except ZIP_FAULTS:
        raise InputError(f"{source}: this part of the archive is damaged. Save or zip it again.") from None


def _files_in_archive(source: str, archive: zipfile.ZipFile, allowance: Allowance, depth: int) -> Iterator[File]:
    if depth > MAX_ARCHIVE_DEPTH:
        raise InputError(f"{source}: archives may be nested {MAX_ARCHIVE_DEPTH} deep. Unpack the outer ones first.")
    named = [(_member_name(member), member) for member in archive.infolist()]
    members = [(name, member) for name, member in named if not name.endswith("/") and not _CLUTTER.search(name)]
    _check_listing([PurePosixPath(name).name for name, _ in members], source, allowance)
    for name, member in members:
        inner = f"{source}/{name}"
        try:
            if _NOT_JOB_LISTS.search(PurePosixPath(name).name):
                yield File(inner, None)
            else:
                allowance.check_bytes(member.file_size, inner)
                yield from files_in(inner, unpack(inner, archive, member), allowance, depth)
        except InputError as error:
            yield File(inner, error)


def _member_name(member: zipfile.ZipInfo) -> str:
    name = member.filename.replace("\\", "/")
    try:  # many tools write UTF-8 names without the flag that says so
        return name if member.flag_bits & 0x800 else name.encode("cp437").decode()
    except UnicodeError:
        return name


def _files_in_folder(folder: Path, allowance: Allowance) -> Iterator[File]:
    paths: list[Path] = []
    unreadable: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=unreadable.append):
        folders[:] = [name for name in folders if not _CLUTTER.search(f"{name}/")]
        paths += [Path(parent, name) for name in names if not _CLUTTER.search(name)]
        if len(paths) > 2 * MAX_INSTANCES:
            break
    for error in unreadable:
        source = storable(str(error.filename))
        yield File(source, InputError(f"{source}: it cannot be opened ({error.strerror}). Check its permissions."))
    _check_listing([path.name for path in paths], storable(str(folder)), allowance)
    for path in sorted(paths, key=in_natural_order):
        if _NOT_JOB_LISTS.search(path.name) or path.is_fifo():
            yield File(storable(str(path)), None)
        else:
            yield from files_at(path, allowance)


def _check_listing(names: list[str], source: str, allowance: Allowance) -> None:
    count = sum(not _NOT_JOB_LISTS.search(name) for name in names)
    if not count:
        raise InputError(f"{source}: it holds no job lists. Add CSV, text, JSON or workbook files.")
    allowance.check_instances(count, source)
