"""Fetching a file from the first of its addresses that serves it whole."""

import json
import os
import time
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

from pydantic import Field

from yieldlab.support.errors import InputError
from yieldlab.support.files import checksum, replacing, write_text
from yieldlab.support.spec import Spec

MIRROR = "YIELDLAB_MIRROR"
WAITS = (1.0, 3.0)  # seconds before each further try of one address
_TIMEOUTS = (10, 30)  # seconds to connect, and between bytes
_BUSY = (408, 425, 429)

Url = Annotated[str, Field(pattern=r"^https?://")]
Sha256 = Annotated[str, Field(pattern=r"^[0-9a-fA-F]{64}$")]


class Address(Spec):
    url: Url
    sha256: Sha256 | None = None


class Unreachable(InputError):
    """No address served the file. Nothing need be wrong with the study, so its other tables can still be made."""


class _Passing(InputError):
    """A failure that another try may not meet."""


def fetch(addresses: Sequence[Address], target: Path, check: Callable[[Path], object]) -> None:
    """The file gets its name only once it is whole and passes `check`, so an error page is never kept."""
    failures = []
    with replacing(target) as partial:
        for address in addresses:
            asked = _mirrored(address.url)
            try:
                _with_retries(asked, address.sha256, partial)
                check(partial)
            except InputError as error:
                cause = str(error).replace(str(partial), target.name).replace(partial.name, target.name)
                failures.append(f"{asked}: {cause.removesuffix('.')}")
                continue
            record = {"url": address.url, "asked": asked, "sha256": checksum(partial), "failed": failures}
            record["date"] = datetime.now(UTC).date().isoformat()
            write_text(_record_of(target), json.dumps(record, indent=1) + "\n")
            return
        raise Unreachable("; ".join(failures))


def origin(path: Path) -> str | None:
    """The address that these very bytes were downloaded from. None for a file that came, or was changed, otherwise."""
    try:
        record = json.loads(_record_of(path).read_bytes())
        return str(record["url"]) if record["sha256"] == checksum(path) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def failures_before(path: Path) -> list[str]:
    """What went wrong at each address that was tried before the one that served this file."""
    return list(json.loads(_record_of(path).read_bytes()).get("failed", [])) if origin(path) else []


def _record_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.source.json")


def _mirrored(url: str) -> str:
    mirror = os.environ.get(MIRROR)
    return f"{mirror.rstrip('/')}/{url.partition('://')[2]}" if mirror else url


def _with_retries(url: str, sha256: str | None, path: Path) -> None:
    for wait in WAITS:
        try:
            return _whole(url, sha256, path)
        except _Passing:
            time.sleep(wait)
    return _whole(url, sha256, path)


def _whole(url: str, sha256: str | None, path: Path) -> None:
    framed = _get(url, path)
    found = checksum(path)
    if sha256:
        if found != sha256.lower():
            raise (InputError if framed else _Passing)(f"its SHA-256 is {found}, not {sha256}")
    elif not framed:
        # This server ends a file by hanging up, as a broken connection does. Two breaks seldom fall on one byte.
        _get(url, path)
        if checksum(path) != found or _ends_in_mid_line(path.read_bytes()):
            raise _Passing("the file was cut short")


def _ends_in_mid_line(content: bytes) -> bool:
    if b"\0" in content or content.endswith((b"\n", b"\r")):
        return False
    *before, last = content.splitlines()[-3:] or [b""]
    return all(len(last) < len(line) for line in before)


def _get(url: str, path: Path) -> bool:
    """Download to `path`. Returns whether the server marked the file's end, so that a short transfer was noticed."""
    import requests

    try:
        with requests.get(url, timeout=_TIMEOUTS, stream=True) as response:
            _check_status(response.status_code)
            with path.open("wb") as file:
                file.writelines(response.iter_content(1 << 16))
    except requests.exceptions.ChunkedEncodingError:
        raise _Passing("the file was cut short") from None
    except requests.RequestException as error:
        # A malformed address is also a ValueError, and would fail again.
        raise (InputError if isinstance(error, ValueError) else _Passing)(type(error).__name__) from None
    return "Content-Length" in response.headers or "chunked" in response.headers.get("Transfer-Encoding", "").lower()


def _check_status(status: int) -> None:
    if status == 206:
        raise _Passing("the file was cut short")
    if status >= 500 or status in _BUSY:
        raise _Passing(f"status {status}")
    if status >= 400:
        raise InputError(f"status {status}")
