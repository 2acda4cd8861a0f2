"""The columns of each kind of table, and the headings by which they are known."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError, choice
from secr_widgets.engine.data.import_log import ImportLog
from secr_widgets.io.tables.cells import cell
from secr_widgets.io.tables.tokens import NUMERIC
from secr_widgets.io.tables.units import LATITUDE, LONGITUDE, UNIT

Columns: TypeAlias = Mapping[str, str | Sequence[str] | None]
"""For a role: the heading of its column, or several; or None if there is no such column."""
Chosen: TypeAlias = Mapping[str, tuple[str, ...]]

X = rf"(utm|coord)?(x|east|easting|eastings)(coord|coordinate|utm)?{UNIT}|utme|{LONGITUDE}"
Y = rf"(utm|coord)?(y|north|northing|northings)(coord|coordinate|utm)?{UNIT}|utmn|{LATITUDE}"
DETECTOR = r"(detector|det|trap|station|camera|loc|location)(id|no|name|number)?"
ANIMAL = r"(animal|individual|indiv|ind)(id|no|name)?"
SESSION = r"[xï]?(session|sess)(id|no|name)?"
"""R makes X.Session of #Session, and ï..Session of a byte-order mark."""
PERIOD = r"[xï]?(year|yr|season|survey|period|primary|primaryperiod|trip)(id|no|name)?"
DATE = r"(capture|photo|record|event|obs)?(date|datetime|timestamp)(original|time)?|eventstart"
SET_UP = (
    r"(camera|cam)?(setup|set|start|deploy|deployed|deployment|install|installed|placed)"
    r"(date|datetime|start)|date(setup|set|start|deployed|installed|placed|out)"
    r"|setup|deployed|installed|start"
)
TRAP = [
    rf"{DETECTOR}|trap(coordinate|coord|location|position|station|code|site)",
    r"(stake|point|position|gridpoint|gridposition|gridref|gridlocation)(id|no|name|number)?",
]
CHECK = [r"(trap)?check(id|no|number)?|ampm|timeofday"]
SPECIES = ["species", "scientificname", r"species(name|id|code)|commonname|spp?|taxon(id)?"]
JOINABLE = frozenset(
    {"session", "plot", "animal", "species", "detector", "station", "camera", "deployment"}
    | {"occasion", "check", "date", "setup", "retrieval"}
)
"""The roles that several columns can fill together, as a plot and a month make a session."""
SYNONYMS = {
    "trap": ("detector", "station"),
    "station": ("detector",),
    "detector": ("station",),
    "tag": ("animal",),
    "individual": ("animal",),
    "dead": ("removed",),
    "fate": ("removed",),
    "occasion": ("date",),
    "usage": ("effort",),
    "problem_from": ("fault_from",),
    "problem_to": ("fault_to",),
}
"""Other words that a user may choose for a role, and the roles that they may stand for."""


def word(heading: str) -> str:
    """A heading without its case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", heading).lower()


@dataclass(frozen=True)
class Form:
    """A `kind` of table.

    `names` has, for each role, patterns for its column's heading, best first. A header must name
    the roles in one of `enough`; without one, columns come in `order`, unless the table must be
    `headed`. `loose` patterns are tried only
    if the table cannot be read otherwise. The `numeric` roles hold numbers. `chosen` are the
    headings that the user gave in `columns=`.
    """

    kind: str
    description: str
    names: Mapping[str, Sequence[str]]
    enough: Sequence[set[str]]
    order: Sequence[str]
    numeric: Sequence[str]
    headed: bool = False
    loose: Mapping[str, str] = field(default_factory=dict)
    chosen: Chosen = field(default_factory=dict)
    alternative: str = ""
    """A sentence about another reader to try, if the table's headings are not understood."""

    def choosing(self, chosen: Chosen) -> "Form":
        """The same form, with headings from the user."""
        return replace(self, chosen=chosen)

    @property
    def loosened(self) -> "Form":
        """The same form, which also knows the `loose` headings."""
        more = {role: [*self.names[role], pattern] for role, pattern in self.loose.items()}
        return replace(self, names={**self.names, **more}, loose={})

    def named(self, role: str, header: Sequence[str]) -> list[int]:
        """The columns that the user named for this role."""
        words = [word(name) or name for name in header] if self.chosen.get(role) else []
        found = (
            list(header).index(name) if name in header else words.index(word(name) or name)
            for name in self.chosen.get(role, ())
            if (word(name) or name) in words
        )
        return list(dict.fromkeys(found))

    def declines(self, role: str) -> bool:
        """Whether the user said that no column has this role."""
        return self.chosen.get(role) == ()

    def roles(self, header: Sequence[str]) -> dict[str, int]:
        """The column of each role that `header` names."""
        taken = {index for role in self.chosen for index in self.named(role, header)}
        free = [(i, word(name)) for i, name in enumerate(header) if i not in taken]
        roles, choices = {}, {}
        for role, patterns in self.names.items():
            found = self.named(role, header)
            found += [i for p in patterns for i, name in free if re.fullmatch(p, name)]
            if found and not self.declines(role):
                roles[role], choices[role] = found[0], found
        if "x" in roles and "y" in roles and not self.named("x", header):
            # R heads its row numbers X, so of several columns the one beside y is taken for x.
            in_degrees = bool(re.fullmatch(LATITUDE, word(header[roles["y"]])))
            alike = [
                i
                for i in choices["x"]
                if bool(re.fullmatch(LONGITUDE, word(header[i]))) == in_degrees
            ]
            roles["x"] = min(alike or choices["x"][:1], key=lambda i: abs(i - roles["y"]))
        return roles

    def is_header(self, cells: Sequence[str]) -> bool:
        """Whether these cells name enough columns."""
        roles = self.roles(cells).keys()
        return any(needed <= roles for needed in self.enough)

    def is_record(self, cells: Sequence[str], roles: Mapping[str, int]) -> bool:
        """Whether these cells have numbers where they should."""
        return all(NUMERIC.fullmatch(cell(cells, roles[role])) for role in self.numeric)


def chosen_columns(columns: Columns | None, roles: Collection[str]) -> Chosen:
    """The argument `columns`, checked."""
    if not isinstance(columns, Mapping | None):
        raise InputError(f'columns must be a dict such as {{"x": "Easting"}}; got {columns!r}.')
    chosen = {}
    for role, given in (columns or {}).items():
        several = given if isinstance(given, list | tuple) else () if given is None else [given]
        if role not in roles:
            role = next((other for other in SYNONYMS.get(role, ()) if other in roles), role)
        chosen[choice("Each key of columns", role, roles)] = tuple(map(str, several))
    return chosen


def require_chosen(chosen: Chosen, log: ImportLog) -> None:
    """Raise if a heading in `columns=` was in none of the tables."""
    found = list(dict.fromkeys(column.heading for column in log.columns))
    for role, headings in chosen.items():
        if absent := [name for name in headings if word(name) not in map(word, found)]:
            raise InputError(
                f"columns gives {absent[0]!r} for the {role}, but there is no such heading. The "
                f"columns are {listed(found, 30)}."
            )


CAPTURES = Form(
    "captures",
    "session, animal, occasion, then a detector or x and y",
    {
        "session": [SESSION],
        "animal": [ANIMAL, "id", "tag(id|no)?"],
        "occasion": [r"(occasion|occ)(id|no|number)?", "so"],
        "detector": [DETECTOR],
        "x": [X],
        "y": [Y],
        "removed": ["removed"],
    },
    enough=[{"animal", "occasion", "detector"}, {"animal", "occasion", "x", "y"}],
    order=["session", "animal", "occasion", "detector"],
    numeric=["occasion"],
    loose={
        "animal": rf"{ANIMAL}\d|eartag|pittag|genotype",
        "occasion": r"(trap|sampling|sample)?(night|day|week|visit|check|occasion)(no|number)?\d?",
        "detector": rf"{DETECTOR}\d|(cam|site|snare|tube)(id|no|name)?",
    },
)
DETECTORS = Form(
    "detectors",
    "detector, x and y",
    {
        "detector": [DETECTOR, "(poly|polygon|transect)?id", "(site|point)(id)?|name|index"],
        "x": ["x", rf"(?!{LONGITUDE}$)({X})", X],
        "y": ["y", rf"(?!{LATITUDE}$)({Y})", Y],
        "session": [SESSION],
        "zone": [],
    },
    enough=[{"x", "y"}],
    order=["detector", "x", "y"],
    numeric=["x", "y"],
)
POINTS = Form(
    "points",
    "x and y",
    {"x": DETECTORS.names["x"], "y": DETECTORS.names["y"]},
    enough=[{"x", "y"}],
    order=["x", "y"],
    numeric=["x", "y"],
)
