"""The lines of R that read back the files written here."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from secr_widgets.engine.common.display import RCall
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.io.records.effort import in_order


def in_r(value: object) -> str:
    """A value as R spells it. An `RCall` is already R."""
    if isinstance(value, RCall):
        return value
    if isinstance(value, list):
        return f"c({', '.join(map(in_r, value))})"
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return str(value) if np.isfinite(value) else "NA"
    text = value.as_posix() if isinstance(value, Path) else str(value)
    return json.dumps(text, ensure_ascii=False)


def r_call(function: str, *arguments: object, **options: object) -> RCall:
    """A call, without those options that are empty lists."""
    named = (f"{name} = {in_r(value)}" for name, value in options.items() if value != [])
    return RCall(f"{function}({', '.join([*map(in_r, arguments), *named])})")


def folded(line: str, width: int) -> str:
    """Break a long line of R after commas, but never inside text or a comment."""
    lines, indent = [""], " " * (len(line) - len(line.lstrip()) + 1)
    for piece in re.findall(r'(?:"(?:[^"\\]|\\.)*"|[^",])+,?', line):
        if lines[-1] and len(lines[-1] + piece) > width and not line.startswith("#"):
            lines.append(indent)
        lines[-1] += piece
    return "\n".join(lines)


def as_written(sessions: Sequence[Session], layouts: Sequence[Detectors]) -> list[Detectors]:
    """The `layouts` of sessions that share a file, with any usage that the file needs."""
    # In secr's files, only usage can say that a session ended with occasions of no captures.
    if any(s.n_animals and s.occasion.max() + 1 < s.occasions for s in sessions):
        return [replace(d, usage=s.effort) for d, s in zip(layouts, sessions, strict=True)]
    return list(layouts)


def capthist_call(
    survey: Survey, captures: Path, sharing: Mapping[Path, Sequence[Session]]
) -> RCall:
    """Read a survey. `sharing` gives the sessions whose detectors are in each file."""
    paths = {session.name: path for path, sessions in sharing.items() for session in sessions}
    traps = next(iter(sharing)) if len(sharing) == 1 else [paths[name] for name in in_order(paths)]
    layouts = [d for own in sharing.values() for d in as_written(own, [s.detectors for s in own])]
    names = list(dict.fromkeys(name for s in survey.sessions for name in s.covariates))
    options = {"fmt": "XY"} if layouts[0].searched else {}
    more = trap_options(layouts, "trapcovnames")
    return r_call("read.capthist", captures, traps, **options, covnames=names, **more)


def mask_call(mask: Mask, path: Path) -> RCall:
    """Read a mask."""
    return r_call("read.mask", path, spacing=mask.spacing, header=True)


def trap_options(layouts: Sequence[Detectors], covariates: str) -> dict[str, object]:
    """The arguments that describe detectors; `covariates` is the name of one of them."""
    options: dict[str, object] = {"detector": layouts[0].detector}
    options[covariates] = list(layouts[0].covariates)
    # secr takes 0s and 1s that stand apart only from point detectors.
    usages = [(d.usage, d.searched) for d in layouts if d.usage is not None]
    if any(searched or not np.isin(usage, (0, 1)).all() for usage, searched in usages):
        options["binary.usage"] = False
    return options
