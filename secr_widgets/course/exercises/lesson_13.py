"""Exercises of lesson 13, From photographs to a survey."""

import tempfile
import warnings
from dataclasses import dataclass
from functools import cache

import pandas as pd

from secr_widgets.course.exercise import Exercise
from secr_widgets.engine.common.validation import DataWarning
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.inference.fitting import fit
from secr_widgets.io.cameras.practice import camera_study
from secr_widgets.io.cameras.reading import read_cameras
from secr_widgets.io.cameras.untidy import DEGREES_OUT, MISTYPED, TIME


@dataclass(frozen=True)
class _Answers:
    """The densities are per 100 km²."""

    fates: dict[str, int]
    misread: tuple[str, str]
    on_land: float
    with_lake: float


@cache
def _answers() -> _Answers:
    """Take the lesson's steps on a fresh copy of its files."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        study = camera_study(folder, untidy=True)
        records = pd.read_csv(study.records, parse_dates=[TIME])
        stations = pd.read_csv(study.stations)
        raw = read_cameras(records, stations, species=study.species, day_starts=12)
        station, animal = study.slips["identity"]
        slow = records[TIME].dt.year < records[TIME].dt.year.max()
        records.loc[slow, TIME] = records.loc[slow, TIME] + pd.DateOffset(years=1)
        stations.loc[stations["Station"] == MISTYPED, "Latitude"] -= DEGREES_OUT
        records["Individual"] = records["Individual"].str.upper()
        records = records[(records["Individual"] != animal) | (records["Station"] != station)]
        survey = read_cameras(records, stations, species=study.species, day_starts=12)
        masks = [
            make_mask(survey.detectors, 3500, spacing=350, exclude=x) for x in (study.lake, None)
        ]
        land, lake = (10_000 * fit(survey, "HHN", mask=m).estimates["estimate"]["D"] for m in masks)
    return _Answers(raw.account.fates, (animal, station), land, lake)


def _share(*left_out: str) -> float:
    fates = _answers().fates
    return fates["unidentified"] / sum(n for fate, n in fates.items() if fate not in left_out)


EXERCISES = [
    Exercise(
        name="unidentified_share",
        kind="library",
        solution=lambda: _share("other species"),
        mistakes={
            "That is a share of all the photographs. Leave out the other species.": _share,
            "Repeats are photographs of ocelots too.": lambda: _share("other species", "repeat"),
            "Those taken when a camera was off are of ocelots too.": lambda: _share(
                "other species", "camera off"
            ),
            "That is a percentage. Give a share, between 0 and 1.": lambda: (
                100 * _share("other species")
            ),
        },
        nudge="Print fates. Which of the five hold photographs of ocelots?",
        hint='Divide fates["unidentified"] by the total of all but "other species".',
        praise="Every row has one fate. Put this share in your report.",
        tolerance=0.04,  # Two decimal places will do.
    ),
    Exercise(
        name="misread_identity",
        kind="fault",
        solution=lambda: _answers().misread,
        nudge="The check names the animal and both stations. Where else was that animal seen?",
        hint="The odd station is the one far from all of that animal's other photographs.",
        praise="One visit lies far from the rest of its range. Now look at that photograph again.",
    ),
    Exercise(
        name="ocelots_on_land",
        kind="library",
        solution=lambda: _answers().on_land,
        mistakes={
            "That leaves ocelots in the lake. Pass exclude=, and give the mask to sw.fit.": (
                lambda: _answers().with_lake
            ),
            "That is per hectare. Multiply by 10,000.": lambda: _answers().on_land / 10_000,
            "That is per km². Multiply by another 100.": lambda: _answers().on_land / 100,
        },
        nudge="Make the mask round survey.detectors, and fit the mended survey on it.",
        hint='Use sw.make_mask(..., exclude=study.lake), then fit.estimates.loc["D", "estimate"].',
        praise="The truth is 35: see whether your interval holds it. Lesson 14 adds the trails.",
        tolerance=0.02,
    ),
]
