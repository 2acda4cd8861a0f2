"""Published surveys, which are downloaded once, and simulated field records to practise on."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import Seed
from secr_widgets.engine.common.display import FilePath
from secr_widgets.engine.common.validation import choice, generator
from secr_widgets.engine.data.detectors import Detectors, grid
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.data.shapes import polygons
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.baiting import baited_session
from secr_widgets.engine.simulation.population import simulate_population
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.io.practice import neon
from secr_widgets.io.practice.martens import landscape_study
from secr_widgets.io.practice.ocelots import camera_study
from secr_widgets.io.practice.voles import trapping_study
from secr_widgets.io.surveys.reading import read_survey
from secr_widgets.io.tables.atomic import write_missing

__all__ = [
    "Unavailable",
    "camera_study",
    "landscape_study",
    "load",
    "load_or_simulate",
    "neon_study",
    "trapping_study",
]

_HOST = "https://raw.githubusercontent.com"
_TIMEOUT = 4


class Unavailable(OSError):
    """The error that `load` raises if it cannot get a data set. The message says why.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> try:
    ...     hares = sw.datasets.load("hares")
    ... except sw.datasets.Unavailable:
    ...     hares = None  # There may be no internet connection.
    """


@dataclass(frozen=True)
class _Source:
    """Where a study's files are, with their SHA-256. The captures come first."""

    folder: str
    files: dict[str, str]


@dataclass(frozen=True)
class _Study(_Source):
    """A study in one of secr's formats, and how to simulate one like it."""

    design: Detectors
    occasions: int
    density: float
    detection: Detection
    trap_response: float = 1
    """How many times as likely an animal is to be caught where it was caught before."""
    name: str | None = None
    """Which of the surveys in an R file."""


def _delta() -> Detectors:
    """Made-up cameras like the hyaena study's: two blocks, which were watched in turn."""
    rng, block = np.random.default_rng(1), grid(6, 7, 2600).xy[:38]
    xy = np.vstack([block, block + np.array([14_500, 22_000])]) + rng.normal(0, 350, (76, 2))
    usage = np.eye(2).repeat(38, axis=0).repeat(70, axis=1)
    covariates = {
        "HumanIndex": rng.lognormal(-0.6, 1, 76).round(2),
        "HabitatFineScale": rng.choice(["Open", "TreeCover"], 76, p=[0.37, 0.63]),
        "PreyIndex": rng.lognormal(-0.4, 0.7, 76).round(2),
    }
    return Detectors(xy.round(), "proximity", usage=usage, covariates=pd.DataFrame(covariates))


_TUBES = [(x, y) for x in range(-1500, 1501, 500) for y in range(-1500, 1501, 250)]
_NEON = "neon-mice"
_STUDIES: dict[str, _Source] = {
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
    "hyaenas": _Study(
        "WillemBriersLouw/ZD_SpottedHyaenaDensity/17cdb54ab4f2cc5fadfc9e09fbc10172761c0e25",
        {
            "Capturefile2021_hyaenas_Final.txt": (
                "200c9a97aeace931d7714cd84ab533407a25dcfcfd812b23d7a522596e8cc329"
            ),
            "Trapfile2021_hyaenas_Final.txt": (
                "8316127a8987aedf3eadce5c6bf8bfc1a1eb4125e8b91cbd7b12ad6e0b1cbbeb"
            ),
        },
        _delta(),
        occasions=140,
        density=0.0001,
        detection=Detection(g0=0.012, sigma=6400),
        trap_response=3.3,
    ),
    "deer-mice": _Study(
        "MurrayEfford/secr/712df0b333ce8ad8ab7e50e803cda294a50d32f9/data",
        {"deermouse.RData": "eed2ecf3aeddc3fda70771d78f49226fd493f4e4b605fe79c7dd510fd9b9e95f"},
        grid(9, 11, 15.2),
        occasions=6,
        density=8.6,
        detection=Detection(g0=0.077, sigma=25),
        trap_response=4.8,
        name="deermouse.ESG",
    ),
    _NEON: _Source(
        "diazrenata/neon-mammal-size/74ca2e1b1fe3d376cd6cdf20c0e45a7d915ad002/data",
        {
            "NEON.D02.SCBI.DP1.10072.001.mam_capturedata.csv": (
                "63756ed73d7f8981277b34693cb0a1e2ebcaabd1018e4a7f91244603d9ad09cb"
            ),
            "NEON.D02.SCBI.DP1.10072.001.mam_pertrapnight.csv": (
                "4c587fa71caf72bbd8dfa011d03ecc49c4401be6aef3b81c0d4b48c4d07101ec"
            ),
        },
    ),
}


def load(name: str) -> Survey:
    """Read a published survey, which is downloaded the first time that you ask for it.

    If the environment variable SECR_WIDGETS_DATA names a folder, the files are read from there
    instead. SECR_WIDGETS_OFFLINE=1 forbids the download.

    Parameters
    ----------
    name : str
        One of "hares", "stoats", "lizards", "hyaenas", "deer-mice" and "neon-mice".

    Returns
    -------
    Survey
        The published detections and their detectors.

    Raises
    ------
    Unavailable
        If the files cannot be had, or are not the published ones.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> hares = sw.datasets.load("hares")  # doctest: +SKIP
    >>> hares.n_animals  # doctest: +SKIP
    68
    """
    name = choice("name", name, _STUDIES)
    study = _STUDIES[name]
    captures, *detectors = (_fetch(name, file) for file in study.files)
    if not isinstance(study, _Study):
        return neon.read_mice(captures, detectors[0])
    return read_survey(captures, detectors or None, study.design.detector, name=study.name)


def load_or_simulate(name: str, *, seed: Seed = 1) -> Survey:
    """Read a published survey with `load`. If that fails, simulate a survey of the same design.

    Parameters
    ----------
    name : str
        The name of the survey, as for `load`.
    seed : int or numpy.random.Generator, default 1
        Chooses the simulated survey, if one is needed.

    Returns
    -------
    Survey
        If it is simulated, the first of its `notes` says so, and so does every fit of it.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> sw.datasets.load_or_simulate("hares").session().occasions
    6
    """
    name = choice("name", name, _STUDIES)
    try:
        return load(name)
    except Unavailable as reason:
        study, rng = _STUDIES[name], generator(seed)
        survey = _stand_in(study, rng) if isinstance(study, _Study) else neon.simulated_mice(rng)
        return replace(survey, notes=(_banner(name, reason), *survey.notes))


def neon_study(folder: FilePath, *, seed: Seed = 1) -> neon.NeonStudy:
    """Put the raw tables of NEON's small-mammal trapping into a folder, to read for yourself.

    They are the files behind `load("neon-mice")`. If they cannot be had, it writes simulated tables
    of the same design and form, whose names start with SIMULATED.

    Parameters
    ----------
    folder : str or path
        Where to write the two files. The folder is made if necessary. A file that is already there
        is left as it is, so your edits to it are safe.
    seed : int or numpy.random.Generator, default 1
        Chooses the simulated tables, if they are needed.

    Returns
    -------
    NeonStudy
        Its `captures` and `nights` are the paths of the tables. If they are simulated, its `notes`
        say so.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> sw.datasets.neon_study("neon").nights.name.endswith("mam_pertrapnight.csv")
    True
    """
    rng = generator(seed)
    notes: tuple[str, ...] = ()
    try:
        tables = {file: _fetch(_NEON, file).read_bytes() for file in _STUDIES[_NEON].files}
    except Unavailable as reason:
        tables, notes = neon.simulated_tables(rng), (_banner(_NEON, reason),)
    captures, nights = write_missing(folder, tables)
    return neon.NeonStudy(captures, nights, notes)


def _banner(name: str, reason: Unavailable) -> str:
    return (
        f"These data are SIMULATED to imitate the {name} survey, so estimates will differ "
        f"from the published ones. {reason}"
    )


def _stand_in(study: _Study, rng: np.random.Generator) -> Survey:
    design = study.design, study.detection, study.occasions
    if study.trap_response == 1:
        return simulate_survey(*design, density=study.density, seed=rng)
    mask = make_mask(study.design, study.detection.reach)
    centres = simulate_population(mask, study.density, fixed=True, seed=rng)
    session = baited_session(*design, centres, rng, trap_response=study.trap_response)
    if study.name:  # The mice have covariates of their own, which change nothing here.
        size = session.n_animals
        traits = {
            "sex": rng.choice(["f", "m"], size),
            "age": rng.choice(["a", "sa", "y"], size, p=[0.25, 0.15, 0.6]),
            "weight": rng.integers(5, 25, size) * 1.0,
        }
        session = replace(session, covariates=pd.DataFrame(traits))
    return Survey((session,))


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
