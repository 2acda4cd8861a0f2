"""What the simulator puts on the canvas."""

from collections import defaultdict
from functools import lru_cache

import numpy as np

from secr_widgets.engine.data.session import animal_name
from secr_widgets.engine.detection.esa import detection_probability
from secr_widgets.engine.simulation.live import LiveSurvey
from secr_widgets.engine.simulation.variation import ALIKE
from secr_widgets.plots.style import (
    CAPTURE,
    DETECTOR,
    MUTED,
    ONE_OCCASION,
    RAMPS,
    TRUTH,
    animal_colour,
)
from secr_widgets.widgets.canvas import Canvas, Layer, corners, detector_markers, markers, paths
from secr_widgets.widgets.simulator.options import Options

MAX_STOPS = 4
"""An animal is drawn visiting at most this many detectors in an occasion. More would be a blur."""

PLACE_HINT = "Click inside the dashed box to place a detector. Click a detector to remove it."
FOLLOW_HINT = "Click an animal to see where its captures suggest that it lives."


def show_scene(
    canvas: Canvas, live: LiveSurvey, options: Options, followed: str | None, units: str
) -> None:
    """Set everything but the animals' positions. Traits that do not change are not sent."""
    count = len(live.centres)
    custom = live.applied.detector_layout == "custom"
    canvas.frame(
        live.arena.bounds,
        f"Map of the arena, with {count} animals and {len(live.detectors)} detectors.",
        units,
        PLACE_HINT if custom else FOLLOW_HINT,
    )
    if followed is not None:
        posterior = live.centre_posterior(followed)
        legend = f"Likely places for {followed}'s activity centre (click elsewhere to hide)"
        canvas.shade(live.mask, posterior / posterior.max(), legend, RAMPS["posterior"])
    elif options.show_surface:
        p = detection_probability(live.detectors, live.detection, live.mask)
        legend = "Probability of detection on one occasion, 0 to 1"
        canvas.shade(
            live.mask, p, legend, ONE_OCCASION, readable="Probability of at least one detection"
        )
    else:
        canvas.overlay = {}
    caught = live.caught
    colours, labels = _looks(count)
    canvas.animals = {
        "colours": colours,
        "labels": labels,
        "caught": np.isin(range(count), caught).tolist(),
        "states": ["Animal, not yet detected", "Animal, detected"],
        **_differences(live),
    }
    layers = _ground(live)
    if options.show_centres:
        means = live.survey.session().mean_locations
        size = 3 if count > 50 else 5
        own, missed = [colours[i] for i in caught], np.delete(live.centres, caught, axis=0)
        layers += [
            markers("Activity centre", live.centres[caught], "centre", own, size=0.7 * size),
            markers("Centre, not yet detected", missed, "hollow centre", MUTED, size=size),
            markers("Mean of capture sites", means, "plus", own, size=size + 1),
        ]
    if followed is not None:
        index = labels.index(followed)
        found = live.detections
        sites = live.deployment.xy[np.unique(found[found[:, 0] == index, 2])]
        layers += [
            markers(f"Where {followed} was detected", sites, "ring", CAPTURE, size=12),
            markers(f"{followed}'s true centre", live.centres[index], "centre", TRUTH, size=6),
        ]
    canvas.layers = layers


def flash_captures(canvas: Canvas, live: LiveSurvey) -> None:
    """Have the canvas show each animal caught on the latest occasion visiting its detectors."""
    animals, occasions, detectors = live.detections.T
    latest = occasions == live.occasion - 1
    sites, stops = live.deployment.xy.tolist(), defaultdict(list)
    for animal, detector in zip(animals[latest].tolist(), detectors[latest].tolist(), strict=True):
        stops[animal].append([animal, *sites[detector]])
    canvas.flashes = {
        "occasion": live.occasion,
        "links": [link for own in stops.values() for link in own[:MAX_STOPS]],
        "first": np.setdiff1d(animals[latest], animals[~latest]).tolist(),
    }


@lru_cache(maxsize=4)
def _looks(count: int) -> tuple[list[str], list[str]]:
    """The colours and the labels of so many animals."""
    return list(map(animal_colour, range(count))), list(map(animal_name, range(count)))


def _differences(live: LiveSurvey) -> dict[str, object]:
    """Class 2 is drawn as triangles, and the easier an animal is to catch, the larger."""
    if live.applied.variation == ALIKE:
        return {}
    traits = live.traits
    sizes = np.clip((traits.g0 * traits.sigma**2) ** 0.28, 0.7, 1.8)
    # The canvas shrinks a crowd, in which a triangle must still be told from a teardrop.
    sizes = (sizes * (1.5 if 50 < len(sizes) <= 250 else 1)).round(1)
    keys = [["△", "Class 2"]] if traits.second.any() else []
    keys.append(["•●", "Larger markers are easier to detect"])
    return {"second": traits.second.tolist(), "sizes": sizes.tolist(), "keys": keys}


def _ground(live: LiveSurvey) -> list[Layer]:
    """The detectors. Density refers to the whole map, so a box is drawn only to place them in."""
    detectors = detector_markers("Detector", live.detectors, labels=live.detectors.ids, pick=True)
    if live.applied.detector_layout != "custom":
        return [detectors]
    box = [corners(live.arena.study_area)]
    return [detectors, paths("Where detectors may stand", box, DETECTOR, closed=True, dashed=True)]
