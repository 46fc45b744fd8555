"""`identbench check NAME`: a method on the contract, an equation on its data, a submission."""

import argparse
from pathlib import Path

from identbench.adapters import read_adapter
from identbench.errors import InputError, describe
from identbench.plugins import discover, plugin_name, shown_if_local
from identbench.text import one_line

_SEED = 1  # the published seed stays unseen


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name",
        metavar="NAME",
        help="a method or an equation that `identbench list` shows, a submission, or a file such "
        "as pdes/mine.py",
    )


def run(args: argparse.Namespace) -> int:
    from identbench.study.submissions import table_named

    if table := table_named(args.name):
        return int(not _submission_passes(table))
    kind, name, path = _located(args.name)
    if file := shown_if_local(path):
        print(f"Checking {one_line(file)}", flush=True)
    return int(not (_method_passes if kind == "methods" else _equation_passes)(name, path))


def _located(given: str) -> tuple[str, str, Path]:
    """The kind of plug-in, its name and its file. A method comes before an equation of its name."""
    known = {kind: discover(kind) for kind in ("methods", "pdes")}
    path = Path(given).resolve()
    for kind, files in known.items():
        for name, file in files.items():
            plugin = file.parent if file.name == "__init__.py" else file.with_suffix("")
            if path in (file.resolve(), plugin.resolve()):
                return kind, name, file
    if path.suffix == ".py" and path.is_file():
        return "methods" if path.parent.name == "methods" else "pdes", plugin_name(path.stem), path
    for kind, files in known.items():
        if (name := plugin_name(given)) in files:
            return kind, name, files[name]
    raise InputError(
        f"there is no {given!r} in methods/ or pdes/; choose from {', '.join(known['methods'])}, "
        "or an equation that `identbench list` shows"
    )


def _method_passes(name: str, path: Path) -> bool:
    from identbench.runner.contract import examine

    broken = False
    for check in examine(read_adapter(name, path)):
        _show(check.result, check.subject, check.detail)
        broken |= check.result == "FAILED"
    print(f"{name} {'fails' if broken else 'passes'} the adapter contract.")
    return not broken


def _equation_passes(name: str, path: Path) -> bool:
    from identbench.equations import read_pde
    from identbench.stepping.truth import examine_truth

    pde = read_pde(name, path)
    try:
        tests = list(examine_truth(pde, pde.runs(_SEED)))
    except Exception as error:  # its solver and its VARIATION are the user's code
        raise InputError(f"the equation file {path} is unusable: {describe(error)}") from error
    for test in tests:
        _show("ok" if test.passed else "FAILED", test.subject, test.detail)
    passed = all(test.passed for test in tests)
    print(f"{name} {'passes' if passed else 'fails'} the check of its TRUTH.")
    return passed


def _submission_passes(path: Path) -> bool:
    from identbench.study.admission import examine_submission

    checks = list(examine_submission(path))
    for passed, subject, detail in checks:
        _show("ok" if passed else "FAILED", subject, detail)
    passed = all(check[0] for check in checks)
    print(f"{one_line(path.name)} {'passes' if passed else 'fails'} the check of a submission.")
    return passed


def _show(result: str, subject: str, detail: str) -> None:
    print(f"{result:<9} {subject}: {detail}", flush=True)
