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
from secr_widgets.io.cameras.reading import read_cameras
from secr_widgets.io.practice.ocelots import camera_study
from secr_widgets.io.practice.untidy import DEGREES_OUT, MISTYPED, TIME


@dataclass(frozen=True)
class _Answers:
    """The densities are per 100 km²."""

    statuses: dict[str, int]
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
    statuses = _answers().statuses
    return statuses["unidentified"] / sum(
        n for status, n in statuses.items() if status not in left_out
    )


EXERCISES = [
    Exercise(
        name="unidentified_share",
        kind="library",
        solution=lambda: _share("other species"),
        mistakes={
            "That is a proportion of all the photographs. Leave out the other species.": _share,
            "Repeats are photographs of ocelots too, so include them in the total.": lambda: _share(
                "other species", "repeat"
            ),
            "The rows marked camera off are photographs of ocelots too, so include them.": lambda: (
                _share("other species", "camera off")
            ),
            "That is a percentage. Give a proportion between 0 and 1.": lambda: (
                100 * _share("other species")
            ),
        },
        nudge="Look at the five statuses that are printed. Which of them are ocelots?",
        hint='Divide fates["unidentified"] by the total of every status except "other species".',
        praise="About 15% of the ocelot photographs had no identity. Give this in your report.",
        tolerance=0.04,  # Two decimal places will do.
    ),
    Exercise(
        name="misread_identity",
        kind="fault",
        solution=lambda: _answers().misread,
        nudge="The warning names the animal and both stations. Where was it usually seen?",
        hint="Choose the station at which that animal was photographed only once.",
        praise=(
            "That single photograph was taken far from all the others of this ocelot, so it is "
            "the one to look at again."
        ),
    ),
    Exercise(
        name="ocelots_on_land",
        kind="library",
        solution=lambda: _answers().on_land,
        mistakes={
            "That allows activity centres in the lake. Use exclude=, and give sw.fit the mask.": (
                lambda: _answers().with_lake
            ),
            "That is the density per hectare. Multiply it by 10,000.": lambda: (
                _answers().on_land / 10_000
            ),
            "That is the density per km². Multiply it by another 100.": lambda: (
                _answers().on_land / 100
            ),
        },
        nudge="Make the mask round survey.detectors, and give it to sw.fit with the survey.",
        hint='Use sw.make_mask(..., exclude=study.lake), then fit.estimates.loc["D", "estimate"].',
        praise=(
            "There are about 32 ocelots per 100 km² of land, with a 95% confidence interval of "
            "22 to 47. With the lake left in the mask, the estimate was 30. This study was "
            "simulated with a true density of 35."
        ),
        tolerance=0.02,
    ),
]
