"""Plots of detectors, surveys, fits and designs, drawn with matplotlib.

Each function draws on a new figure, or on the axes that you give as `ax`. It returns the axes, so
that you can change the labels or add to the picture.
"""

from secr_widgets.plots.alternatives import show
from secr_widgets.plots.calendar import effort_calendar
from secr_widgets.plots.curves import convergence, detection_curve
from secr_widgets.plots.designs import (
    change_band,
    detection_contours,
    population_map,
    power_curve,
    replicate_histogram,
    spacing_curve,
)
from secr_widgets.plots.fits import activity_centres, buffer_plateau, density_surface, fitted_curve
from secr_widgets.plots.home_range import capture_chance, time_profile, track_map
from secr_widgets.plots.intervals import replicate_intervals
from secr_widgets.plots.landscapes import connectivity, space_use
from secr_widgets.plots.maps import detection_surface, detector_map, mask_map, survey_map
from secr_widgets.plots.matrix import capture_matrix
from secr_widgets.plots.models import effect, goodness_of_fit
from secr_widgets.plots.posteriors import posterior_histogram, trace
from secr_widgets.plots.strip import strip_curve, strip_map

__all__ = [
    "activity_centres",
    "buffer_plateau",
    "capture_chance",
    "capture_matrix",
    "change_band",
    "connectivity",
    "convergence",
    "density_surface",
    "detection_contours",
    "detection_curve",
    "detection_surface",
    "detector_map",
    "effect",
    "effort_calendar",
    "fitted_curve",
    "goodness_of_fit",
    "mask_map",
    "population_map",
    "posterior_histogram",
    "power_curve",
    "replicate_histogram",
    "replicate_intervals",
    "show",
    "space_use",
    "spacing_curve",
    "strip_curve",
    "strip_map",
    "survey_map",
    "time_profile",
    "trace",
    "track_map",
]
