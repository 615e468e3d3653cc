"""Users' names as names of files, on any system."""

import hashlib
import json
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

# Windows keeps these for devices, with any extension, and drops a final dot.
_NOT_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?|.*\.", re.IGNORECASE)


def fingerprint(value: Any) -> str:
    """Return a short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()[:16]


def slug(name: str) -> str:
    """Return a name in plain characters. Where that changes the name, a hash keeps it apart from others."""
    if re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,59}", name) and ".." not in name:
        return name
    return _hashed(name)


def _hashed(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return f"{'_'.join(re.findall('[A-Za-z0-9]+', letters))[:40] or 'x'}_{fingerprint(name)[:6]}"


def is_refused_by_windows(name: str) -> bool:
    """Whether Windows cannot give this name to a file or a folder."""
    return _NOT_ON_WINDOWS.fullmatch(name) is not None


def file_name(name: str, neighbours: Iterable[str]) -> str:
    """Return a name's slug, with a hash where Windows would refuse it or a neighbour differs from it only in case.

    Windows and macOS take `A` and `a` for one file. The hash is added on every system, so that results can be moved.
    """
    has_twin = any(other != name and other.lower() == name.lower() for other in neighbours)
    if is_refused_by_windows(name) or (has_twin and name != name.lower()):
        return _hashed(name)
    return slug(name)
