"""Published surveys, fetched from their authors' repositories and kept in a cache."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from secr_widgets.engine.common.arrays import Seed
from secr_widgets.engine.common.validation import choice
from secr_widgets.engine.data.detectors import Detectors, grid
from secr_widgets.engine.data.shapes import polygons
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.io.surveys.reading import read_survey

__all__ = ["Unavailable", "load", "load_or_simulate"]

_HOST = "https://raw.githubusercontent.com"
_TIMEOUT = 4


class Unavailable(OSError):
    """A data set could not be had. The message says why."""


@dataclass(frozen=True)
class _Study:
    """Where a study's files are, with their SHA-256 (captures first), and how to imitate it."""

    folder: str
    files: dict[str, str]
    design: Detectors
    occasions: int
    density: float
    detection: Detection


_TUBES = [(x, y) for x in range(-1500, 1501, 500) for y in range(-1500, 1501, 250)]
_STUDIES = {
    "hares": _Study(
        "MurrayEfford/SECRbook/297d519dd03c58c62cdfdae7e5a639dcc49dd5c2/data",
        {
            "hareCH6capt.txt": "05802f40289a56444cc60a7245d5698fb48ca541df03e0a009986acec3d9b5da",
            "hareCH6trap.txt": "16feafba0398f19e5bf3f476d831ec3796d0ce1fd26844b0d0ef06b32857c637",
        },
        grid(10, 10, 60.96, "single"),
        occasions=6,
        density=1.47,
        detection=Detection(g0=0.062, sigma=68),
    ),
    "stoats": _Study(
        "MurrayEfford/secr/712df0b333ce8ad8ab7e50e803cda294a50d32f9/inst/extdata",
        {
            "stoatcapt.txt": "44c9c1776274740a222580d88bdc272ebcd9eb153d1a198ddefba43ab75a8279",
            "stoattrap.txt": "ea6430cd1edd320d2e9b6624b48640c3aedf2b62a0625ce90c68baea1e4a9b12",
        },
        Detectors(np.array([*_TUBES, *((x, 1500) for x in (-1250, -250, 750))]), "proximity"),
        occasions=7,
        density=0.025,
        detection=Detection(g0=0.045, sigma=257),
    ),
    "lizards": _Study(
        "MurrayEfford/secr/712df0b333ce8ad8ab7e50e803cda294a50d32f9/data",
        {"hornedlizard.RData": "12174da4416aa721a3078535feeff765c4dfd2d04d536000e9039de5dfbdb2e8"},
        polygons([[(300, 300), (300, 600), (600, 600), (600, 300)]], exclusive=True),
        occasions=14,
        density=8,
        detection=Detection("HHN", lambda0=0.13, sigma=18.5),
    ),
}


def load(name: str) -> Survey:
    """The published survey of "hares", "stoats" or "lizards". Raises `Unavailable` on failure.

    It comes from the folder named by the environment variable SECR_WIDGETS_DATA if that is set,
    and otherwise is downloaded once. SECR_WIDGETS_OFFLINE=1 forbids the download.
    """
    name = choice("name", name, _STUDIES)
    study = _STUDIES[name]
    captures, *detectors = (_fetch(name, file) for file in study.files)
    return read_survey(captures, detectors or None, study.design.detector)


def load_or_simulate(name: str, *, seed: Seed = 1) -> Survey:
    """`load(name)`, or failing that a simulated survey of its design, whose `notes` say so."""
    name = choice("name", name, _STUDIES)
    try:
        return load(name)
    except Unavailable as reason:
        study = _STUDIES[name]
        survey = simulate_survey(
            study.design, study.detection, study.occasions, density=study.density, seed=seed
        )
        banner = (
            f"These data are SIMULATED to imitate the {name} survey, so estimates will differ "
            f"from the published ones. {reason}"
        )
        return replace(survey, notes=(banner, *survey.notes))


def _fetch(name: str, file: str) -> Path:
    import pooch

    study = _STUDIES[name]
    folder = os.environ.get("SECR_WIDGETS_DATA")
    path = Path(folder or pooch.os_cache("secr-widgets")).expanduser() / name / file
    if path.is_file() and pooch.file_hash(path) == study.files[file]:
        return path
    if folder:
        problem = "is not the published file" if path.is_file() else "is missing"
        raise Unavailable(f"{path} {problem}. Correct SECR_WIDGETS_DATA, or unset it to download.")
    if os.environ.get("SECR_WIDGETS_OFFLINE", "") not in ("", "0"):
        raise Unavailable(f"The {name} data are not downloaded while SECR_WIDGETS_OFFLINE is set.")
    url, logger = f"{_HOST}/{study.folder}/{file}", pooch.get_logger()
    was_disabled, logger.disabled = logger.disabled, True
    try:
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT)
        pooch.retrieve(url, study.files[file], file, path.parent, downloader=downloader)
    except (OSError, ValueError) as error:
        cause = (
            "what arrived was not the published file"
            if isinstance(error, ValueError)
            else type(error).__name__
        )
        raise Unavailable(
            f"The {name} data could not be downloaded ({cause}). Check your internet connection, "
            f"or set SECR_WIDGETS_DATA to a folder that holds {name}/{file}."
        ) from None
    finally:
        logger.disabled = was_disabled
    return path
