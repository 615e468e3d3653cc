"""A Snakefile's `configfile:` line, read by our own YAML loader."""

import json
import os
import sys
from typing import Any

from yieldlab import yamlfile
from yieldlab.errors import InputError
from yieldlab.files import PathLike


def read_config(path: PathLike) -> dict[str, Any]:
    text = yamlfile.read_text(path)
    try:
        # Snakemake takes JSON too, where 1e-3 is a number and not YAML's text.
        config = json.loads(text, object_pairs_hook=_unique)
    except (ValueError, RecursionError):
        config = yamlfile.parse(text, str(path))
    if not isinstance(config, dict):
        raise InputError(f"{path} must hold settings as `key: value`, such as `studies` or `study`.")
    return config


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(mapping := dict(pairs)) < len(pairs):
        raise ValueError("a repeated key, whose line the YAML loader finds")
    return mapping


def take_over() -> None:
    """Snakemake reads that line before any of our rules, only in UTF-8, and lets a repeated key replace the first.

    It has no hook for this. Every Snakefile that `yieldlab init` has written imports `studies.project` first, which
    calls this function. Outside Snakemake it does nothing.
    """
    module: Any = sys.modules.get("snakemake.common.configfile")
    theirs = getattr(module, "_load_configfile", None)
    if theirs is None or theirs.__module__ == __name__:
        return

    def ours(source: Any, filetype: str = "Config") -> Any:
        if filetype != "Config" or not isinstance(source, str | os.PathLike):
            return theirs(source, filetype)
        try:
            config = read_config(source)
        except InputError as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(2)
        return theirs(source) if "__use_yte__" in config else config

    module._load_configfile = ours
