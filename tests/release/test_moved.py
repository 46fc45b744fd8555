"""The table of moved modules and names."""

import pkgutil
import subprocess
import sys
from importlib import import_module

import pytest

from identbench import moved
from identbench.study.digests import PACKAGE, Sources


@pytest.mark.parametrize("old", moved.MODULES)
def test_a_moved_module_offers_what_its_successor_does(old):
    successor = import_module(f"identbench.{moved.today(old)}")
    module = import_module(f"identbench.{old}")
    assert module is successor or hasattr(successor, "__path__")


@pytest.mark.parametrize("old", moved.NAMES)
def test_a_moved_name_is_the_object_in_its_new_home(old):
    before, now = (pkgutil.resolve_name(f"identbench.{path}") for path in (old, moved.today(old)))
    assert before is now


@pytest.mark.parametrize("package", ["identbench", "identbench.stepping"])
def test_what_a_package_exports_is_loaded_on_first_use(package):
    script = f"import sys, {package} as package; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)
    exported = import_module(package)
    assert all(callable(getattr(exported, name)) for name in exported.__all__)


def test_every_form_of_import_works():
    import identbench.presentation.style
    from identbench.output import assessment, text

    from identbench.api import identify
    from identbench.regression import features

    assert identify is identbench.identify
    assert identbench.presentation.style.__name__ == "identbench.report.style"
    assert assessment.__name__ == "identbench.api.assessment"
    assert text.__name__ == "identbench.answers.text"
    assert features.__name__ == "identbench.differentiation.features"


@pytest.mark.parametrize(
    "statement",
    [
        "import identbench.output.nothing",
        "from identbench.output import nothing",
        "from identbench.api import nothing",
        "from identbench.regression.features import nothing",
    ],
)
def test_what_never_was_is_still_an_import_error(statement):
    with pytest.raises(ImportError, match="nothing"):
        exec(statement)


def test_names_may_leave_a_module_that_stays_moves_or_is_deleted():
    script = """if True:
        from identbench import moved
        moved.MODULES["gone_on"] = "seeds"
        for module in ("terms", "gone_on", "deleted"):
            moved.NAMES[f"{module}.Refusal"] = "errors.Unsupported"
        from identbench.terms import Refusal as one, Term
        from identbench.gone_on import Refusal as two, noise_seed
        from identbench.deleted import Refusal as three
        from identbench.errors import Unsupported
        assert one is two is three is Unsupported
    """
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("statement", "file"),
    [
        ("from identbench.regression.features import FeatureSystem", "differentiation/features.py"),
        ("from identbench.regression.features import *", "differentiation/features.py"),
        ("from identbench.regression import features", "differentiation/features.py"),
        ("import identbench.presentation.style", "report/style.py"),
        ("from identbench.api import identify", "api/arrays.py"),
        ("from identbench.stepping import Radau", "stepping/implicit.py"),
        ("from identbench import stepping", "stepping/implicit.py"),
        ("from identbench import *", "api/arrays.py"),
        ("import identbench", "api/arrays.py"),
        ("from identbench import api", "api/arrays.py"),
    ],
)
def test_digests_follow_an_old_path_to_the_real_file(tmp_path, statement, file):
    (tmp_path / "copied.py").write_text(statement)
    assert str(PACKAGE / file) in Sources().behind(tmp_path / "copied.py")
