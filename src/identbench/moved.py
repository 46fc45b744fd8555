"""Where the modules and names of earlier releases are now, so that their imports keep working.

People start a method by copying a bundled one. Whoever moves or renames something adds a line here,
from its path in the release to its path today. The longest path that fits an import applies.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

# Whole modules. A package takes along all that it holds.
MODULES = {
    "differentiation.polynomial": "sindy.polynomial",
    "handing": "capabilities",
    "output": "answers",
    "output.assessment": "api.assessment",
    "output.comparison": "api.comparison",
    "output.progress": "api.progress",
    "output.result": "api.result",
    "presentation": "report",
    "reading.dialects": "reading.formats.dialects",
    "reading.periodicity": "reading.inference.periodicity",
    "regression.compression": "sindy.compression",
    "regression.features": "differentiation.features",
    "regression.mstls": "sindy.mstls",
    "regression.ridge": "sindy.ridge",
    "regression.sindy": "sindy.model",
    "regression.split_library": "sindy.split_library",
    "regression.stridge": "sindy.stridge",
    "report.escaping": "escaping",
    "study.contract": "runner.contract",
    "study.outcome": "runner.outcome",
    "study.published": "study.kept",
    "study.sandbox": "runner.sandbox",
    "study.worker": "runner.worker",
    "weak.library": "sindy.weak_library",
}

# Single names, which may be renamed too. The module that they left may stay, move or be deleted.
NAMES = {
    "api.RANKING": "api.solving.RANKING",
    "api.adapter_named": "api.solving.adapter_named",
    "api.check_seed": "api.solving.check_seed",
    "api.default_dictionary": "api.posing.default_dictionary",
    "api.identify": "api.arrays.identify",
    "api.pose": "api.posing.pose",
    "api.ranked_adapters": "api.solving.ranked_adapters",
    "api.solve": "api.solving.solve",
    "handing.handed_to": "capabilities.within_capabilities",
    "study.design.Design": "study.design.Study",
    "found.checked": "checking.checked",
    "presentation.cases.percent": "analysis.phrases.in_percent",
    "presentation.scores.metric_columns": "analysis.cells.metric_columns",
    "projection.compression.Record": "projection.record.CompressedRecord",
    "projection.compression.compress": "projection.record.compress",
    "projection.rows.Rows": "projection.rows.WeakForm",
    "projection.selection.Selection": "projection.selection.ModelSearch",
    "regression.mstls.THRESHOLDS": "sindy.thresholding.THRESHOLDS",
    "regression.mstls.threshold_path": "sindy.thresholding.threshold_path",
    "stepping.drawing.Lottery": "stepping.drawing.EquationSampler",
}

_PREFIX = "identbench."


def today(path: str) -> str:
    """Today's path for one such as "regression.sindy.stacked". Both are within the package."""
    moves = MODULES | NAMES
    fitting = [old for old in moves if path == old or path.startswith(old + ".")]
    if not fitting:
        return path
    old = max(fitting, key=len)
    return today(moves[old] + path.removeprefix(old))


def destinations(path: str) -> list[str]:
    """Today's path, and those of all that has moved out of it."""
    return [today(path), *(today(old) for old in MODULES | NAMES if _parent(old) == path)]


class Finder(MetaPathFinder):
    """Answers the imports of moved modules, and of modules that names have left."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not fullname.startswith(_PREFIX):
            return None
        old = fullname.removeprefix(_PREFIX)
        if today(old) == old and not _names_that_left(old):
            return None
        spec = PathFinder.find_spec(fullname, path)
        if spec and spec.origin:  # a folder left with bytecode alone has no origin
            spec.loader = _Remainder(fullname, spec.origin)
            return spec
        if today(old) == old or _is_module(today(old)):
            return ModuleSpec(fullname, _Departed(), is_package=True)
        return None


class _Remainder(SourceFileLoader):
    """Loads a module that some names have left."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward_names(module)


class _Departed(Loader):
    """Loads a module that is no longer where it was."""

    def exec_module(self, module: ModuleType) -> None:
        _forward_names(module)
        successor = import_module(_PREFIX + today(module.__name__.removeprefix(_PREFIX)))
        # A package keeps its stand-in, since its parts may have gone different ways.
        if not hasattr(successor, "__path__"):
            sys.modules[module.__name__] = successor


def _forward_names(module: ModuleType) -> None:
    path = module.__name__.removeprefix(_PREFIX)

    def moved_name(name: str) -> object:
        new = today(_names_that_left(path).get(name, f"{path}.{name}"))
        if new == f"{path}.{name}":
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        return getattr(import_module(_parent(_PREFIX + new)), new.rpartition(".")[2])

    vars(module)["__getattr__"] = moved_name


def _names_that_left(module: str) -> dict[str, str]:
    """Their old paths, by name."""
    return {old.rpartition(".")[2]: old for old in NAMES if today(_parent(old)) == module}


def _is_module(path: str) -> bool:
    folders = getattr(import_module(_parent(_PREFIX + path)), "__path__", [])
    return PathFinder.find_spec(_PREFIX + path, folders) is not None


def _parent(path: str) -> str:
    return path.rpartition(".")[0]
