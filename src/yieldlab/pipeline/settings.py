"""Where a run's config came from, so that today's can be put together in the same way."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from yieldlab.support import yamlfile
from yieldlab.support.errors import InputError
from yieldlab.support.files import PathLike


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


def _as_json(config: Mapping[str, Any]) -> dict[str, Any]:
    return dict(json.loads(json.dumps(config, default=str)))


def _merged(config: Mapping[str, Any], more: Mapping[str, Any]) -> dict[str, Any]:
    """As Snakemake merges: mappings key by key, and anything else whole."""
    merged = dict(config)
    for key, value in more.items():
        both = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = _merged(merged[key], value) if both else value
    return merged


def _beyond(config: Mapping[str, Any], usual: Mapping[str, Any]) -> dict[str, Any]:
    changed = {key: value for key, value in config.items() if key not in usual or usual[key] != value}
    for key, value in changed.items():
        if isinstance(value, Mapping) and isinstance(usual.get(key), Mapping):
            changed[key] = _beyond(value, usual[key])
    return changed


def config_of(files: Iterable[str], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """What these files say now, with the overrides on top."""
    config: dict[str, Any] = {}
    for name in files:
        config = _merged(config, _as_json(read_config(name)))
    return _merged(config, overrides)


def settings_of(config: Mapping[str, Any], files: list[str]) -> dict[str, Any]:
    """The arguments for which `config_of` gives this config. `overrides` is what came from --config."""
    wanted, usual = _as_json(config), config_of(files, {})
    overrides = _beyond(wanted, usual)
    if _merged(usual, overrides) != wanted:  # a Snakefile has taken keys out
        return {"files": [], "overrides": wanted}
    return {"files": files, "overrides": overrides}
