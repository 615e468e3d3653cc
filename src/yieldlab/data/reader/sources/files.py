"""A file to grids. The kind of file comes from its content, never from its name."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any

from yieldlab.data.reader.sources.frames import parquet_grid, stata_grid
from yieldlab.data.reader.sources.grid import NoTable, Parts, check_size, unpacking
from yieldlab.data.reader.sources.objects import R_MARKS, matlab_parts, r_parts
from yieldlab.data.reader.sources.text import text_grid
from yieldlab.data.reader.sources.workbooks import sheets
from yieldlab.support.errors import InputError

_COMPRESSED: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_DEEPEST = 3


class _Unpacked:
    """The size of one source so far, over all its members and layers."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.size = 0

    def add(self, size: int) -> None:
        self.size += size
        check_size(self.name, self.size)

    def read(self, file: IO[bytes], instead_of: int = 0) -> bytes:
        self.size -= instead_of
        content = io.BytesIO()
        while chunk := file.read(1 << 22):
            self.add(len(chunk))
            content.write(chunk)
        return content.getvalue()


def open_file(path: Path) -> Parts:
    total = _Unpacked(path.name)
    try:
        check_size(path.name, path.stat().st_size)
        with path.open("rb") as file:
            data = total.read(file)
    except OSError as error:
        hint = " Download it first." if str(path).startswith(("http:", "https:")) else " Check the path."
        raise InputError(f"Cannot open {path}: {error.strerror or error}.{hint}") from None
    return _parts(data, path.name, "", 0, total)


def _parts(data: bytes, name: str, part: str, depth: int, total: _Unpacked) -> Parts:
    """Unpack the data if they are packed, which they are `depth` times already. `part` is their name in an archive."""
    if not data or data.isspace():
        raise InputError(f"{name} is empty. Download or save it again.")
    if depth > _DEEPEST:
        raise InputError(f"{name} is packed more than {_DEEPEST} times over. Unpack it first.")
    for mark, opener in _COMPRESSED.items():
        if data.startswith(mark):
            with unpacking(name, "a compressed file"), opener(io.BytesIO(data)) as file:
                return _parts(total.read(file, instead_of=len(data)), name, part, depth + 1, total)
    if data.startswith(b"PK"):
        return _zip_parts(data, name, part, depth, total)
    if data[257:262] == b"ustar":
        return _tar_parts(data, name, depth, total)
    return _unpacked_parts(data, name, part)


def _zip_parts(data: bytes, name: str, part: str, depth: int, total: _Unpacked) -> Parts:
    with unpacking(name, "a zip archive or workbook"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        total.add(sum(member.file_size for member in archive.infolist()) - len(data))
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            return sheets(data, name, part)
        return _members({member: archive.read(member) for member in archive.namelist()}, name, depth, total)


def _tar_parts(data: bytes, name: str, depth: int, total: _Unpacked) -> Parts:
    with unpacking(name, "a tar archive"), tarfile.open(fileobj=io.BytesIO(data)) as tar:
        total.add(sum(member.size for member in tar) - len(data))
        files = {member.name: tar.extractfile(member) for member in tar if member.isfile()}
        return _members({member: file.read() for member, file in files.items() if file}, name, depth, total)


def _unpacked_parts(data: bytes, name: str, part: str) -> Parts:
    """Recognise a format by its first bytes. Anything else is text."""
    if data.startswith(_OLD_EXCEL):
        return sheets(data, name, part)
    if data.startswith(R_MARKS):
        return r_parts(data, name, part)
    if data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI"):
        return matlab_parts(data, name, part)
    if data.startswith(b"PAR1"):
        return {part: partial(parquet_grid, data, name)}
    # Stata's older files begin with their version, their byte order and a 1.
    old_stata = 102 <= data[0] <= 115 and data[1:3] in (b"\x01\x01", b"\x02\x01")
    if old_stata or data.startswith(b"<stata_dta>"):
        return {part: partial(stata_grid, data, name)}
    return {part: partial(text_grid, data, name, part)}


def _members(members: dict[str, bytes], name: str, depth: int, total: _Unpacked) -> Parts:
    parts: Parts = {}
    for member, data in members.items():
        if data and not data.isspace() and not Path(member).name.startswith("."):
            try:
                parts |= _parts(data, f"{name}: {member}", member, depth + 1, total)
            except NoTable:
                continue
    if not parts:
        raise InputError(f"{name} is an empty archive. Download it again.")
    return parts
