"""What the name of a variable or column says about it."""

import re
import unicodedata
from collections.abc import Sequence

from identbench.errors import InputError
from identbench.terms import GREEK, is_field_name

_ROLES = {
    "t": "t time times timestamp datetime date zeit temps tiempo tempo tijd czas время 時間 时间 "
    "elapsed",
    "x": "x lon longitude rlon easting",
    "y": "y lat latitude rlat northing",
    "space": "z r position positions pos space distance location depth ort posición posicion "
    "tiefe profondeur profundidad",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
RUN_WORDS = (
    "runs?|trials?|experiments?|exp|cases?|reali[sz]ations?|replicates?|repetitions?|batch"
    "|members?|ensemble|trajectory|trajectories|traj|samples?|simulations?|sim|seed"
)
_FILLER = "s|grid|mesh|span|vec|vector|arr|array|axis|vals?|values?|coords?|coordinates?|data|star"
_UNIT = "[nuμmck]?m|[nuμm]?s|secs?|seconds?|min|minutes?|h|hrs?|hours?|days?|met(?:er|re)s?|px|deg"
_SOLUTION = re.compile(r"(?i)([uvw])\1?(?:_?(?:s|sol|solution|data|field|star))?")
_ANONYMOUS = re.compile(r"(?i)|\d+|arr_\d+|data|values?|field|sol|solution|tensor|__xarray.*")
_QUANTITY = re.compile(
    rf"(?i)[^\W\d_]\d?|{'|'.join(GREEK)}|temp|temperature|density|concentration|velocity"
    "|pressure|vorticity|height"
)
_AUXILIARY = re.compile(
    r"(?i)(.*[\W_])?(id|idx|index|row|no|nr|#|unnamed.*|flags?|mask|quality|weights?|notes?"
    r"|comments?|remarks?|err|errors?|std|stdev|uncertainty|noise|bnds|bounds|sensor|probe|node"
    r"|particle|record|scan|v?batt?(ery)?([\W_].*|v)?)"
)


def split_unit(label: str) -> tuple[str, str]:
    """A heading such as "x (mm)", "x [mm]", "x / mm" or "x in mm" as its name and unit."""
    label = " ".join(label.split())
    match = re.fullmatch(r"(.+?) ?(?:\((.*)\)|\[(.*)\]|(?:/|,| in ) ?(.+))", label[:200])
    if not match:
        return label, ""
    unit = next(part for part in match.groups()[1:] if part is not None).strip()
    return match[1], "" if re.fullmatch(r"[txy](, ?[txy])+", unit) else unit  # as in u(x, t)


def split_corner(heading: str) -> list[tuple[str, str]]:
    """The names and units of the axes in a corner cell, such as "t (s) \\ x" or "Date/Depth"."""
    for mark in re.finditer(r"[\\|/](?![^(\[]*[)\]])", heading[:200]):
        down, across = split_unit(heading[: mark.start()]), split_unit(heading[mark.end() :])
        if mark[0] != "/" or role(across[0]):
            return [down, across]
    return [split_unit(heading)]


def stem(name: str) -> str:
    """The name without its group, struct or cell index."""
    return re.sub(r"\{\d+\}", "", re.split(r"[/.]", name.rstrip("."))[-1])


def words(name: str) -> list[str]:
    """In lower case: ["x", "grid"] for "xGrid" and for "x_grid"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", stem(name)))
    return re.findall(r"[^\W_]+", spaced.lower())


def is_run(name: str) -> bool:
    """Whether a column or an axis of this name counts runs."""
    pattern = f"(?:{RUN_WORDS})(?: ?(?:id|no|nr|number|index|name))?"
    return re.fullmatch(pattern, " ".join(words(name))) is not None


def role(name: str) -> str:
    """The axis that a coordinate of this name is for: "t", "x", "y", any of "space", or ""."""
    roles = set()
    for place, word in enumerate(words(name)):
        if match := re.fullmatch(rf"([txy])\1?(?:{_FILLER})?", word):
            roles.add(match[1])
        elif word in _ROLE_OF:
            roles.add(_ROLE_OF[word])
        elif not re.fullmatch(f"{_FILLER}|{_UNIT}" if place else _FILLER, word):
            return ""
    if len(roles) > 1 and "t" not in roles:
        roles.discard("space")
    return roles.pop() if len(roles) == 1 else ""


def axis_named(name: str) -> str:
    """Whether it names time, "t", any axis of space, "x", or neither."""
    return {"": "", "t": "t"}.get(role(name), "x")


def space_roles(labels: Sequence[str]) -> list[str]:
    """The roles of space axes such as r and z: by their order, unless they are y and x."""
    return ["y", "x"] if list(labels) == ["y", "x"] else ["x", "y", "space"][: len(labels)]


def is_solution(name: str) -> bool:
    """Whether it is u, v or w in one of the usual spellings: `usol`, `uu`, `U`."""
    return _SOLUTION.fullmatch(stem(name)) is not None


def is_quantity(name: str) -> bool:
    """Whether it reads as the name of a physical field."""
    return is_solution(name) or _QUANTITY.fullmatch(stem(name)) is not None


def is_auxiliary(name: str, others: Sequence[str]) -> bool:
    """Whether it reads as bookkeeping, or as derived from another: `u_exact` beside `u`."""
    derived = any(re.match(rf"(?i){re.escape(other)}[_ ]\D", name) for other in others)
    return derived or _AUXILIARY.fullmatch(stem(name)) is not None


def field_name(name: str) -> str:
    """What the variable is called in equations."""
    own, cell = stem(name), re.search(r"\{(\d+)\}$", name)
    if match := _SOLUTION.fullmatch(own):
        own = match[1].lower()
    elif _ANONYMOUS.fullmatch(own):
        own = f"u{own}" if own.isdigit() else "u"
    if cell:
        index = int(cell[1])
        own = "uvw"[index - 1] if own == "u" and 1 <= index <= 3 else f"{own}{index}"
    own = "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", own)))[:40]
    own = re.sub(r"_(?=[xy_]+$)", "", own)  # vel_x would read as a derivative
    return next((n for n in (own, f"u{own}") if is_field_name(n)), "u")


def short_name(name: str) -> str:
    """The letter u for a name such as U_exact or u_noisy. Any other name as it is."""
    match = re.fullmatch(r"(?i)([uvw])_[a-z]{3,}\d?", name)
    return match[1].lower() if match else name


def check_field_name(name: object) -> None:
    if not is_field_name(name):
        raise InputError(
            f"{name!r} cannot name a field; use letters, digits and underscores, start with a "
            "letter, and do not end like a derivative (_x, _y)"
        )
