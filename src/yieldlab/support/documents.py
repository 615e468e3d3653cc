"""The envelope of every stored JSON file: its kind and the version of its format."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from yieldlab.support.errors import InputError
from yieldlab.support.files import PathLike, write_text
from yieldlab.version import __version__

# Format 2 gave a fit its measurement and filter, and its warnings their codes.
FORMAT = 2


def plain(value: Any) -> Any:
    """Strict JSON types, with null for NaN and infinity."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_document(path: PathLike, kind: str, content: dict[str, Any]) -> None:
    header = {"yieldlab": kind, "format": FORMAT, "version": __version__}
    write_text(path, json.dumps(header | content, allow_nan=False, ensure_ascii=False) + "\n")


def read_document(path: PathLike, kind: str) -> dict[str, Any]:
    try:
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"Could not read {path}: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is damaged or is not JSON ({error}).") from None
    if (
        not isinstance(document, dict)
        or document.get("yieldlab") != kind
        or not isinstance(document.get("format"), int)
    ):
        raise InputError(f"{path} is not a saved yieldlab {kind}.")
    if document["format"] > FORMAT:
        raise InputError(f"{path} has format {document['format']}, from a later yieldlab. Upgrade to read it.")
    return document
