import re
import tomllib

from packaging.markers import Marker
from packaging.specifiers import SpecifierSet
from packaging.tags import compatible_tags, cpython_tags
from packaging.utils import parse_wheel_filename

from identbench.plugins import HOME


def lacking_wheels(minor):
    """The locked packages with compiled parts that this Python 3 would have to build."""
    version, platform = (3, minor), {"python_full_version": f"3.{minor}.0"}
    tags = [
        *cpython_tags(version, [f"cp3{minor}"], ["any"]),
        *compatible_tags(version, None, ["any"]),
    ]
    usable = {(tag.interpreter, tag.abi) for tag in tags}
    for package in tomllib.loads((HOME / "uv.lock").read_text())["package"]:
        markers = package.get("resolution-markers", ["python_full_version >= '3'"])
        if "wheels" in package and any(Marker(marker).evaluate(platform) for marker in markers):
            names = (wheel["url"].rpartition("/")[2] for wheel in package["wheels"])
            built = {
                (t.interpreter, t.abi) for name in names for t in parse_wheel_filename(name)[3]
            }
            if not built & usable:
                yield package["name"]


def test_run_chooses_a_python_for_which_the_lock_has_wheels():
    chosen = SpecifierSet(re.search(r"UV_PYTHON:-cpython(.+)}", (HOME / "run").read_text())[1])
    minors = [minor for minor in range(8, 30) if f"3.{minor}" in chosen]
    assert 11 in minors
    assert [name for minor in minors for name in lacking_wheels(minor)] == []
    assert list(lacking_wheels(29))


def test_every_page_that_a_file_cites_exists():
    folders = ("profiles", "workflow", "src", ".ci", "methods", "examples/methods")
    files = [file for folder in folders for file in (HOME / folder).rglob("*")]
    sources = [file for file in files if file.suffix in (".py", ".yaml", ".smk")]
    cited = {page for file in sources for page in re.findall(r"docs/[\w-]+\.md", file.read_text())}
    assert "docs/workflow.md" in cited
    assert [page for page in cited if not (HOME / page).exists()] == []


def test_every_rule_that_runs_a_command_has_a_log():
    rules = [
        rule
        for file in HOME.glob("workflow/rules/*.smk")
        for rule in file.read_text().split("\nrule ")[1:]
        if "shell:" in rule
    ]
    assert rules
    assert [rule.partition(":")[0] for rule in rules if "{log:q}" not in rule] == []
