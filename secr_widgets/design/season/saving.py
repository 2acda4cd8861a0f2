"""Saving a season as the player's choices, in JSON. The rest is replayed from the seed."""

import json
import zlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from secr_widgets.design.season.rules import Season
from secr_widgets.engine.common.validation import InputError

Choices = dict[str, Any]


def choices_of(season: Season) -> Choices:
    """All that the player has done. Arguments of `fit` that JSON cannot hold are only named."""
    choices: Choices = {
        "traps": " ".join(f"{x!r},{y!r}" for x, y in season.detectors.xy.tolist()),
        "occasions": season.occasions,
        "surveyed": season.survey is not None,
        "fits": list(season.fits),
        "check": fingerprint(season),
    }
    if report := season.report:
        kept = {name: value for name, value in report.fit_options.items() if _suits_json(value)}
        choices["report"] = {
            "density": [report.estimate, report.lcl, report.ucl],
            "options": json.loads(json.dumps(kept)),
            "dropped": sorted(report.fit_options.keys() - kept.keys()),
            "reasons": report.reasons,
        }
    return choices


def replay(seed: int, choices: Choices) -> Season:
    """The season after those `choices`. Damaged or stale ones raise `InputError`."""
    season = Season(seed)
    try:
        xy = [[float(word) for word in trap.split(",")] for trap in choices["traps"].split()]
        season.plan(xy, choices["occasions"])
        if choices["surveyed"]:
            season.run()
        if choices["check"] != fingerprint(season):
            raise InputError("This version makes another island or survey from that seed.")
        for name in choices["fits"]:
            season.fit(name)
        if report := choices.get("report"):
            estimate, lcl, ucl = report["density"]
            season.commit(estimate, lcl, ucl, dict(report["options"]), report["reasons"])
    except InputError:
        raise
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError) as error:
        raise InputError("Its entry in the progress file is damaged.") from error
    return season


def fingerprint(season: Season) -> int:
    """A number that changes if the island, the pilot or the captures do."""
    parts: list[ArrayLike] = [season.mask.xy, season.pilot.density, season.pilot.detection.sigma]
    if season.survey is not None:
        session = season.survey.session()
        parts += [session.animal, session.occasion, session.detector]
    values = np.concatenate([np.ravel(part) for part in parts])
    return zlib.crc32(np.rint(100 * values).astype("<i8").tobytes())


def _suits_json(value: object) -> bool:
    try:
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        return False
    return True
