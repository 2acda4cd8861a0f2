"""Learn spatially explicit capture-recapture, then analyse your own survey with it."""

from secr_widgets import plots
from secr_widgets.course.asking import ask, outcome, predict, review
from secr_widgets.course.checking import check
from secr_widgets.course.gathering import class_progress
from secr_widgets.course.my_secr import my_secr
from secr_widgets.course.progress import progress
from secr_widgets.design.cost import Costs
from secr_widgets.design.design import Design
from secr_widgets.design.layouts import lacework_layout, line, random_layout, systematic_layout
from secr_widgets.design.power import change_interval, power
from secr_widgets.design.replicates import replicate, simulate_spacings
from secr_widgets.design.routes import shortest_route
from secr_widgets.design.summary import summarise_replicates
from secr_widgets.engine.common.validation import DataWarning, InputError
from secr_widgets.engine.common.version import __version__ as __version__
from secr_widgets.engine.data.detectors import Detectors, grid
from secr_widgets.engine.data.discretize import discretize
from secr_widgets.engine.data.mask import Mask, make_mask
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.shapes import polygons, transects
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.distance import path_distances
from secr_widgets.engine.detection.esa import (
    detection_probability,
    effective_sampling_area,
    expected_cues,
)
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.detection.strip import mmdm, strip_area, strip_density
from secr_widgets.engine.simulation.home_range import time_by_distance, time_within
from secr_widgets.engine.simulation.identities import Identities
from secr_widgets.engine.simulation.live import LiveSurvey
from secr_widgets.engine.simulation.misidentify import misidentify
from secr_widgets.engine.simulation.movement import simulate_track
from secr_widgets.engine.simulation.population import Population, simulate_population
from secr_widgets.engine.simulation.readout import Readout
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.engine.simulation.variation import Variation
from secr_widgets.inference.bayes.posterior import Posterior
from secr_widgets.inference.bayes.priors import Priors
from secr_widgets.inference.bayes.sampler import sample_posterior
from secr_widgets.inference.candidates import fit_models
from secr_widgets.inference.fitting import fit
from secr_widgets.inference.likelihood.total import log_likelihood
from secr_widgets.inference.results.averaging import model_average
from secr_widgets.inference.results.centres import centre_posterior
from secr_widgets.inference.results.comparison import aic_table
from secr_widgets.inference.results.fit import Fit
from secr_widgets.inference.results.pairs import capture_pairs
from secr_widgets.inference.suggestions.models import suggest_models
from secr_widgets.io import datasets
from secr_widgets.io.cameras.reading import read_cameras
from secr_widgets.io.maps.layers import Layer
from secr_widgets.io.maps.masks import read_mask
from secr_widgets.io.maps.regions import read_region
from secr_widgets.io.practice.camera_tables import write_cameras
from secr_widgets.io.surveys.detectors import read_detectors
from secr_widgets.io.surveys.reading import read_survey
from secr_widgets.io.tables.exports import write_table
from secr_widgets.io.trapping.reading import read_trapping
from secr_widgets.widgets import explorers
from secr_widgets.widgets.designer.widget import Designer
from secr_widgets.widgets.season.widget import FieldSeason
from secr_widgets.widgets.simulator.widget import Simulator
from secr_widgets.widgets.upload.widget import SurveyUpload

__all__ = [
    "Costs",
    "DataWarning",
    "Design",
    "Designer",
    "Detection",
    "Detectors",
    "FieldSeason",
    "Fit",
    "Identities",
    "InputError",
    "Layer",
    "LiveSurvey",
    "Mask",
    "Population",
    "Posterior",
    "Priors",
    "Readout",
    "Session",
    "Simulator",
    "Survey",
    "SurveyUpload",
    "Variation",
    "aic_table",
    "ask",
    "capture_pairs",
    "centre_posterior",
    "change_interval",
    "check",
    "class_progress",
    "datasets",
    "detection_probability",
    "discretize",
    "effective_sampling_area",
    "expected_cues",
    "explorers",
    "fit",
    "fit_models",
    "grid",
    "lacework_layout",
    "line",
    "log_likelihood",
    "make_mask",
    "misidentify",
    "mmdm",
    "model_average",
    "my_secr",
    "outcome",
    "path_distances",
    "plots",
    "polygons",
    "power",
    "predict",
    "progress",
    "random_layout",
    "read_cameras",
    "read_detectors",
    "read_mask",
    "read_region",
    "read_survey",
    "read_trapping",
    "replicate",
    "review",
    "sample_posterior",
    "shortest_route",
    "simulate_population",
    "simulate_spacings",
    "simulate_survey",
    "simulate_track",
    "strip_area",
    "strip_density",
    "suggest_models",
    "summarise_replicates",
    "systematic_layout",
    "time_by_distance",
    "time_within",
    "transects",
    "write_cameras",
    "write_table",
]
