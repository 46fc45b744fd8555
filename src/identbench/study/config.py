"""workflow/config.yaml, with a preset and the user's overrides laid over it, checked."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match

from identbench.errors import InputError, describe
from identbench.plugins import HOME

Config = dict[str, Any]

_KEEPING = ("refit", "missing")  # they say what is fitted anew, and leave the study as it is
_NAMES = ("methods", "equations", "only", *_KEEPING)


def resolve(overrides: Mapping[str, Any]) -> tuple[Config, Path]:
    """The configuration and its output folder. Only the whole study may write to results/."""
    base = _checked(_read("config.yaml"))
    given = {key: _from_command_line(key, value) for key, value in overrides.items()}
    config = _checked(_merged(base, given))
    if "preset" in config:
        presets = config.get("presets", {})
        require_known("preset", [config["preset"]], presets)
        config = _checked(_merged(_merged(base, presets[config["preset"]]), given))
    if config.get("preset") == "quick":
        return config, Path("results/quick")
    return config, Path("results" if is_whole(config) else "results/partial")


def is_whole(config: Config) -> bool:
    """Whether this is the study as workflow/config.yaml has it."""
    return {key: config[key] for key in config if key not in _KEEPING} == _read("config.yaml")


def keeps_rows(config: Config) -> bool:
    return any(key in config for key in _KEEPING)


def require_known(what: str, names: Iterable[object], known: Iterable[object]) -> None:
    choices = list(known)
    for name in names:
        if name not in choices:
            raise InputError(
                f"configuration: unknown {what} {name!r}; "
                f"choose from {', '.join(map(str, choices)) or 'none'}"
            )


def _read(name: str) -> Any:
    path = HOME / "workflow" / name
    try:
        return yaml.safe_load(path.read_bytes())
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"cannot read {path}: {describe(error)}") from error


def _checked(config: Any) -> Config:
    schema = _read("config.schema.yaml")
    if isinstance(config, dict):
        require_known("key", config, schema["properties"])
    if error := best_match(Draft202012Validator(schema).iter_errors(config)):
        where = ".".join(map(str, error.absolute_path)) or "workflow/config.yaml"
        raise InputError(f"configuration: {where}: {error.message}")
    return config


def _merged(below: Any, above: Any) -> Any:
    if not (isinstance(below, Mapping) and isinstance(above, Mapping)):
        return above
    return {**below, **{key: _merged(below.get(key), value) for key, value in above.items()}}


def _from_command_line(key: str, value: Any) -> Any:
    """Snakemake hands over `a,b` as one text, and numbers inside brackets as texts."""
    if key in (*_NAMES, "levels") and not isinstance(value, list | Mapping):
        value = [part.strip() for part in str(value).split(",")]
    return value if key in _NAMES else _with_numbers(value)


def _with_numbers(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _with_numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_numbers(item) for item in value]
    if isinstance(value, str) and value[:1].isdigit():
        for number in (int, float):
            with suppress(ValueError):
                return number(value)
    return value
