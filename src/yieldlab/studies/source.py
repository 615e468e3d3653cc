"""A hash of the source behind each stage of a study."""

import hashlib
import os
from functools import cache
from pathlib import Path

from yieldlab.support.home import HOME, PACKAGE

SCRIPTS = HOME / "workflow" / "scripts"
# What cannot change each stage's results. Everything else counts, so a new or moved file is never overlooked.
EXCLUDED = {
    "simulate": ("cli", "audit", "pipeline", "paper", "display", "data/reader"),
    "estimate": ("cli", "audit", "pipeline", "paper", "display"),
    "report": ("cli",),
}
_TYPESETTING = ("document.py", "manuscript.py", "pdf.py", "submission.py")
_REPORTING = ("archive.py", "figures.py", "scorecard.py", "tables.py", *_TYPESETTING)
EXCLUDED_SCRIPTS = {
    "simulate": (*_REPORTING, "estimate.py"),
    "estimate": (*_REPORTING, "simulate.py", "cells.py"),
    "report": ("archive.py",),
}


def source_files(package: Path, excluded: tuple[str, ...] = ()) -> list[str]:
    """Every file in a package, but for caches, bundled inputs and the excluded parts."""
    kept = []
    for folder, folders, files in os.walk(package):
        within = "".join(f"{part}/" for part in Path(folder).relative_to(package).parts)
        folders[:] = [name for name in folders if _counts(within, name, excluded)]
        files = [name for name in files if _counts(within, name, excluded) and not name.endswith("~")]
        kept += [within + name for name in files if os.path.isfile(os.path.join(folder, name))]
    return sorted(kept)


def _counts(within: str, name: str, excluded: tuple[str, ...]) -> bool:
    return name != "__pycache__" and not name.startswith(".") and within + name not in ("bundled", *excluded)


def hash_source(package: Path, excluded: tuple[str, ...] = ()) -> str:
    """Of the name and content of each of those."""
    digest = hashlib.sha256()
    for name in source_files(package, excluded):
        digest.update(f"{name}\0".encode() + hashlib.sha256((package / name).read_bytes()).digest())
    return digest.hexdigest()[:16]


@cache
def code_version(stage: str) -> str:
    """The hash of the library and the scripts for one stage, so that editing a figure reruns no simulation."""
    both = hash_source(PACKAGE, EXCLUDED[stage]) + hash_source(SCRIPTS, EXCLUDED_SCRIPTS[stage])
    return hashlib.sha256(both.encode()).hexdigest()[:16]
