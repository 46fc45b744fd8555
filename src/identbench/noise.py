"""Kinds of noise, as declared by the files in noises/, and the conventions that set their size.

    LABEL = "Blurred"
    USUAL_LEVEL = 0.1                      # a noise-to-signal ratio
    VARIANTS = {"wide": {"width": 3.0}}    # optional: the kind blurred/wide

    def corrupt(u, sigma, rng, wraps, **parameters) -> Array: ...

`corrupt` returns what an instrument would record of the field u, of shape (t, x[, y]). `wraps`
says whether each axis is periodic, time first.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from identbench.errors import InputError, describe
from identbench.plugins import discover, load_file, locate, plugin_name
from identbench.problem import Array, Trajectory
from identbench.seeds import derive

WHITE = "white"

# σ is the noise-to-signal ratio times the root mean square of the field about this level.
CONVENTIONS: dict[str, Callable[[Array], float]] = {
    "rms": lambda u: 0.0,
    "std": lambda u: float(u.mean()),
    "centered": lambda u: float(u.min() + u.max()) / 2,
}


@dataclass(frozen=True)
class Noise:
    """One kind of noise, named like "blurred", or like "blurred/wide" if it is a variant."""

    name: str
    path: Path
    label: str
    usual_level: float
    corrupt: Callable[[Array, float, np.random.Generator, tuple[bool, ...]], Array]


def noise_sigma(u: Array, convention: str, nsr: float) -> float:
    return nsr * float(np.sqrt(np.mean((u - CONVENTIONS[convention](u)) ** 2)))


def add_noise(
    clean: Trajectory,
    convention: str,
    nsr: float,
    seed: int,
    kind: str = WHITE,
    *,
    exact: Collection[str] = (),
) -> Trajectory:
    """Each field and input with its own noise of this kind, except the inputs named in `exact`."""
    noise, rng = load_noise(kind), np.random.default_rng(seed)

    def recorded(u: Array) -> Array:
        try:
            noisy = noise.corrupt(u.copy(), noise_sigma(u, convention, nsr), rng, clean.wraps)
            if noisy.shape != u.shape:
                raise ValueError(f"it returned the shape {noisy.shape}, not {u.shape}")
            if not np.isfinite(noisy).all():
                raise ValueError("it returned values that are not finite")
        except Exception as error:
            raise InputError(f"corrupt() in {noise.path} failed: {describe(error)}") from error
        return noisy

    fields = {name: recorded(u) for name, u in sorted(clean.fields.items())}
    inputs = {name: f if name in exact else recorded(f) for name, f in sorted(clean.inputs.items())}
    return replace(clean, fields=fields, inputs=inputs)


def add_noise_to_runs(
    runs: Sequence[Trajectory], convention: str, nsr: float, seed: int, kind: str = WHITE
) -> list[Trajectory]:
    """Each run with independent noise, sized by its own fields."""
    seeds = [seed, *(derive(seed, "run", index) for index in range(1, len(runs)))]
    return [add_noise(r, convention, nsr, s, kind) for r, s in zip(runs, seeds, strict=True)]


def load_noise(kind: str) -> Noise:
    """The kind that a name such as "lagged" or "lagged/long" stands for, or an InputError."""
    name, slash, variant = kind.partition("/")
    family = noise_family(name)
    wanted = plugin_name(name) + slash + variant
    if wanted not in family:
        raise InputError(f"there is no noise {kind!r}; choose from {', '.join(family)}")
    return family[wanted]


def load_noises() -> dict[str, Noise]:
    """Every kind by name, variants included."""
    return {kind: noise for n in discover("noises") for kind, noise in noise_family(n).items()}


def noise_family(name: str) -> dict[str, Noise]:
    """The kinds that one file declares: its own, then its variants."""
    path, name = locate("noises", name), plugin_name(name)
    try:
        module = load_file(path)
        plain = Noise(name, path, str(module.LABEL), float(module.USUAL_LEVEL), module.corrupt)
        variants = [
            replace(
                plain,
                name=f"{name}/{plugin_name(variant)}",
                label=f"{plain.label} ({variant})",
                corrupt=partial(module.corrupt, **parameters),
            )
            for variant, parameters in getattr(module, "VARIANTS", {}).items()
        ]
    except Exception as error:
        raise InputError(f"the noise file {path} is unusable: {describe(error)}") from error
    return {noise.name: noise for noise in (plain, *variants)}
