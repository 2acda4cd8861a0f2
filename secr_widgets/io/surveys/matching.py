"""Deciding which detectors belong to each session."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path

from secr_widgets.engine.common.validation import InputError, suggestion
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.io.tables.columns import Records
from secr_widgets.io.tables.sources import Source, warn

DetectorSources = Source | Detectors | Mapping[str, Source | Detectors] | Sequence[Source]


def detectors_by_session(
    given: object, sessions: list[str], read: Callable[[object], Records]
) -> dict[str, Records | Detectors]:
    """Each session's detectors, or their rows. Sessions with one source get one object."""
    loaded: dict[object, Records | Detectors] = {}
    parts: dict[tuple[object, ...], Records] = {}
    result = {}
    for name, source in _sources(given, sessions).items():
        key = Path(source).resolve() if isinstance(source, str | PathLike) else id(source)
        if key not in loaded:
            ready = isinstance(source, Detectors | Records)
            loaded[key] = source if ready else read(source)  # type: ignore[assignment]
        own = loaded[key]
        if isinstance(own, Records) and "session" in own.roles:
            pairs = zip(own.rows, own.text("session"), strict=True)
            if not (rows := [row for row, session in pairs if session == name]):
                raise InputError(f"{own.table.name} has no detectors for session {name!r}.")
            own = parts.setdefault((key, name), replace(own, rows=rows))
        result[name] = own
    return result


def _sources(given: object, sessions: list[str]) -> dict[str, object]:
    if isinstance(given, Mapping):
        named = {str(name): source for name, source in given.items()}
        for name in sessions:
            if name not in named:
                raise InputError(
                    f"detectors has no entry for session {name!r}.{suggestion(name, named)}"
                )
        if spare := [name for name in named if name not in sessions]:
            warn(
                f"The captures have no session {', '.join(map(repr, spare))}, so its detectors "
                "were left out. If nothing was caught then, add a row with the animal NONE."
            )
        return {name: named[name] for name in sessions}
    if isinstance(given, list | tuple):
        return {name: _named_for(name, given) for name in sessions}
    if isinstance(given, str | PathLike):
        return {name: fspath(given).replace("{session}", name) for name in sessions}
    return dict.fromkeys(sessions, given)


def _named_for(session: str, sources: Sequence[object]) -> object:
    """The file whose name holds the session's, or failing that starts it."""
    if len(sources) == 1:
        return sources[0]
    stems = [Path(str(getattr(source, "name", source))).stem.lower() for source in sources]
    name = session.lower()
    edge = r"\d" if name.isdecimal() else r"[^\W_]"
    whole = re.compile(rf"(?<!{edge}){re.escape(name)}(?!{edge})")
    tests: list[Callable[[str], object]] = [
        whole.search,
        lambda stem: any(map(name.startswith, re.findall(r"[^\W\d_]{4,}(?![^\W_])", stem))),
    ]
    for test in tests:
        if len(found := [s for s, stem in zip(sources, stems, strict=True) if test(stem)]) == 1:
            return found[0]
    raise InputError(
        f"Which detector file belongs to session {session!r}? Put the session's name in the name "
        f"of one file, or pass detectors={{{session!r}: file, ...}}."
    )
