"""Deciding which detectors belong to each session."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from os import PathLike, fspath
from pathlib import Path
from typing import TypeAlias

from secr_widgets.engine.common.display import joined, listed
from secr_widgets.engine.common.validation import InputError, suggestion
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.harm import Harm
from secr_widgets.io.tables.columns import Records
from secr_widgets.io.tables.forms import PERIOD, word
from secr_widgets.io.tables.log import note, warn
from secr_widgets.io.tables.sources import Source
from secr_widgets.io.tables.tokens import NUMERIC, Row

DetectorSources = Source | Detectors | Mapping[str, Source | Detectors] | Sequence[Source]
Sessions: TypeAlias = Mapping[str, Sequence[str]]
"""For each session: its name, and then the parts of it, such as the plot and the month."""
Layout: TypeAlias = Records | Detectors
Reader: TypeAlias = Callable[[object], dict[str, Layout]]
"""From a source to the layouts in it, by the title of their sheet or object, best first."""


def by_alias(sessions: Sessions, names: Collection[str]) -> dict[str, str]:
    """For each session that goes by one of these names, the first such name."""
    found = {name: [alias for alias in own if alias in names] for name, own in sessions.items()}
    return {name: own[0] for name, own in found.items() if own}


class Matcher:
    """The argument `detectors` of `read_survey`. Each source is read once."""

    def __init__(self, given: object, read: Reader) -> None:
        self._given = given[0] if isinstance(given, list | tuple) and len(given) == 1 else given
        self._read = read
        self._loaded: dict[object, dict[str, Layout]] = {}
        pattern = isinstance(given, str | PathLike) and "{session}" in fspath(given)
        self._single = not (pattern or isinstance(self._given, Mapping | list | tuple))

    @property
    def declared(self) -> list[str]:
        """The sessions that the detectors name themselves."""
        if isinstance(self._given, Mapping):
            return list(map(str, self._given))
        table = next(iter(self._load(self._given).values())) if self._single else None
        if isinstance(table, Records) and "session" in table.roles:
            return list(dict.fromkeys(table.text("session")))
        return []

    def by_session(self, sessions: Sessions, heading: str) -> dict[str, Layout]:
        """Each session's detectors, or their rows. Sessions with one source get one object.

        `heading` is that of the captures' sessions. A single table may add sessions of its own.
        """
        result: dict[str, Layout] = {}
        split: dict[int, dict[str, Layout]] = {}
        for name, source in self._sources(sessions).items():
            own = self._one_of(self._load(source), name, sessions)
            if isinstance(own, Records) and id(own) not in split:
                split[id(own)] = _by_session(own, sessions, heading)
            if isinstance(own, Records) and (parts := split[id(own)]):
                key = next((alias for alias in sessions[name] if alias in parts), None)
                if key is None:
                    raise InputError(
                        f"{own.table.name} has no detectors for session {name!r}. Its sessions are "
                        f"{listed(list(parts))}."
                    )
                own = parts[key]
                known = {alias for aliases in sessions.values() for alias in aliases}
                result |= {n: part for n, part in parts.items() if self._single and n not in known}
            result[name] = own
        return result

    def _load(self, source: object) -> dict[str, Layout]:
        key = Path(source).resolve() if isinstance(source, str | PathLike) else id(source)
        if key not in self._loaded:
            self._loaded[key] = (
                {"": source} if isinstance(source, Detectors) else self._read(source)
            )
        return self._loaded[key]

    def _one_of(self, layouts: dict[str, Layout], name: str, sessions: Sessions) -> Layout:
        """Among the sheets or objects of one file: the session's own, or else the first."""
        titles = list(layouts)
        if len(titles) > 1 and len(sessions) > 1:
            if all(_match(aliases, titles) is not None for aliases in sessions.values()):
                return layouts[titles[_match(sessions[name], titles) or 0]]
            if name == next(iter(sessions)):
                warn(
                    f"The detectors of {titles[0]!r} were used for every session, and "
                    f"{listed(titles[1:])} for none. If each session has its own, put its name in "
                    "the name of its sheet or object."
                )
        elif len(titles) > 1:
            note(f"The detectors are those of {titles[0]!r}; {listed(titles[1:])} went unused.")
        return layouts[titles[0]]

    def _sources(self, sessions: Sessions) -> dict[str, object]:
        given = self._given
        if isinstance(given, Mapping):
            named = {str(name): source for name, source in given.items()}
            keys = by_alias(sessions, named)
            for name in (name for name in sessions if name not in keys):
                raise InputError(
                    f"detectors has no entry for session {name!r}.{suggestion(name, named)}"
                )
            _warn_of_spares("session", [name for name in named if name not in keys.values()])
            return {name: named[key] for name, key in keys.items()}
        if isinstance(given, list | tuple):
            files = [Path(str(getattr(source, "name", source))) for source in given]
            stems = [file.stem for file in files]
            places = {name: _match(aliases, stems) for name, aliases in sessions.items()}
            if lost := [name for name, at in places.items() if at is None]:
                raise InputError(
                    f"Which detector file belongs to session {lost[0]!r}? Put the session's name "
                    f"in the name of one file, or pass detectors={{{lost[0]!r}: file, ...}}."
                )
            spare = [file.name for at, file in enumerate(files) if at not in places.values()]
            if spare and len(set(places.values())) < len(places):
                pairs = joined(
                    [f"{files[at or 0].name} for {name!r}" for name, at in places.items()][:8]
                )
                warn(
                    f"Two sessions were given the same file of detectors, and {listed(spare)} was "
                    f"given to none. The files used were {pairs}. If that is wrong, so is the "
                    "effort: pass a dict of files by session.",
                    Harm.SEVERE,
                )
            else:
                _warn_of_spares("session to match", spare)
            return {name: given[at or 0] for name, at in places.items()}
        if not self._single and isinstance(given, str | PathLike):
            paths = {name: fspath(given).replace("{session}", name) for name in sessions}
            pattern = Path(given).expanduser()
            alike = {p.name for p in pattern.parent.glob(pattern.name.replace("{session}", "*"))}
            spare = sorted(alike - {Path(path).name for path in paths.values()})
            _warn_of_spares("session to match", [] if pattern.stem == "{session}" else spare)
            return dict(paths)
        return dict.fromkeys(sessions, given)


def _warn_of_spares(what: str, spare: list[str]) -> None:
    if spare:
        warn(
            f"The captures have no {what} {listed(spare)}, so its detectors were left out. If "
            "nothing was caught then, density is too high: add a row with the animal NONE."
        )


def _by_session(records: Records, sessions: Sessions, heading: str) -> dict[str, Layout]:
    """A table's rows for each session; nothing if it has no sessions."""
    unsettled = "session" not in records.roles and not records.form.declines("session")
    for index in records.others() if unsettled and heading else ():
        name, values = word(records.heading(index)), set(records.column(index))
        # Numbers such as 1 and 2 could be anything, so they need a likely heading.
        named = len(values) > 1 and not any(map(NUMERIC.fullmatch, values))
        likely = named or name == word(heading) or re.fullmatch(PERIOD, name)
        if likely and all(values.intersection(aliases) for aliases in sessions.values()):
            records = records.having(session=index)
            break
    groups: dict[str, list[Row]] = {}
    if "session" in records.roles:
        for row, session in zip(records.rows, records.text("session"), strict=True):
            groups.setdefault(session, []).append(row)
    return {name: replace(records, rows=rows) for name, rows in groups.items()}


def _match(aliases: Sequence[str], names: Sequence[str]) -> int | None:
    """Which of the names of files or sheets belongs to the session with these aliases."""
    return next((at for alias in aliases if (at := _match_one(alias, names)) is not None), None)


def _match_one(session: str, names: Sequence[str]) -> int | None:
    """Which name holds the session's as a word, starts it, or differs from the rest by it."""
    name, stems = session.lower(), [text.lower() for text in names]
    edge = r"\d" if name.isdecimal() else r"[^\W_]"
    whole = re.compile(rf"(?<!{edge}){re.escape(name)}(?!{edge})")
    start, end = _shared_start(stems), _shared_start([stem[::-1] for stem in stems])[::-1]
    tests: list[Callable[[str], object]] = [
        whole.search,
        lambda stem: any(map(name.startswith, re.findall(r"[^\W\d_]{4,}(?![^\W_])", stem))),
        lambda stem: any(
            start.startswith(stem[: at.start()]) and end.endswith(stem[at.end() :])
            for at in re.finditer(re.escape(name), stem)
            if not name.isdecimal()
        ),
    ]
    for test in tests:
        if len(found := [index for index, stem in enumerate(stems) if test(stem)]) == 1:
            return found[0]
    return None


def _shared_start(texts: Sequence[str]) -> str:
    same = takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
    return "".join(letters[0] for letters in same)
