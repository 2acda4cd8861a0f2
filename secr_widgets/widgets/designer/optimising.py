"""The Optimise button's work: a search on one thread, and detectors that glide after it."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy
import shapely

from secr_widgets.design.candidates import candidate_grid
from secr_widgets.design.layouts import walking_order
from secr_widgets.engine.common.arrays import FloatArray, distances
from secr_widgets.engine.common.display import counted
from secr_widgets.engine.common.validation import InputError, integer
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.regions import inside
from secr_widgets.widgets.designer.fields import has_region
from secr_widgets.widgets.designer.scenario import Scenario
from secr_widgets.widgets.designer.settings import own_sites

FRAME_SECONDS, EASING = 1 / 15, 0.25
"""At each frame a detector goes this share of the way to its site in the best layout so far."""
MOST_DETECTORS = 200
"""The time grows as their cube: 400 would take over a minute."""


class _StoppedError(Exception):
    """Leaves the search early."""


class Optimising:
    """One search. `report` is called from `thread` at each frame, and last when it has `ended`.

    `xy` is where to draw the detectors meanwhile. At the end there is a `best` or an `error`.
    """

    def __init__(self, scenario: Scenario, report: Callable[["Optimising"], None]) -> None:
        now, present = scenario.values, scenario.design.detectors
        self.n = now["optimise_n"] or len(present)
        if self.n > MOST_DETECTORS:
            raise InputError(
                f"Optimise places up to {MOST_DETECTORS} detectors, not {self.n:,}: use fewer, or "
                "call design.optimise in a cell."
            )
        self.sites = _sites(scenario, self.n)
        # The same animals, on a mask round all the sites, with cells no finer than they need be.
        cell = now["cell"] or max(0.7 * now["sigma"], scenario.design.mask.spacing)
        everywhere = {"detectors": self.sites, "cell": cell, "route": "spacings"}
        self._design = scenario.changed(everywhere).design
        self._seed, self._own = integer("seed", now["optimise_seed"], 0), bool(now["candidates"])
        self.xy: FloatArray = np.resize(present.xy, (self.n, 2))
        self._target = self.xy
        self.best: Detectors | None = None
        self.error: Exception | None = None
        self.ended = False
        self.thread = threading.Thread(target=self._play, args=(report,), daemon=True)

    def betters(self, old: Scenario, new: Scenario) -> bool:
        """Whether to adopt the new layout: it has a lower RSE, or the old one was not eligible."""
        detectors, exclude = old.design.detectors, old.values["exclude"]
        barred = exclude and inside(shapely.from_wkt(str(exclude)), detectors.xy).any()
        rival = not (self._own or barred) and len(detectors) == self.n
        return not rival or new.design.rse < old.design.rse * (1 - 1e-4)

    def _play(self, report: Callable[["Optimising"], None]) -> None:
        search = threading.Thread(target=self._search, daemon=True)
        search.start()
        close_enough = np.ptp(self.sites.xy, axis=0).max() / 300
        while not self.ended:
            time.sleep(FRAME_SECONDS)
            searching, target = search.is_alive(), self._target
            # Each goes to a near site, so that paths seldom cross.
            pairs = scipy.optimize.linear_sum_assignment(distances(self.xy, target) ** 2)
            gap = target[pairs[1]] - self.xy
            if np.abs(gap).max() > close_enough and not self.error:
                self.xy = self.xy + EASING * gap
                report(self)
            elif not searching:
                self.ended = True
                report(self)

    def _search(self) -> None:
        try:
            best = self._design.optimise(
                self.sites, self.n, self._seed, watch=self._watch
            ).detectors
            best = best.subset(walking_order(best.xy))
            self.best = best if self._own else replace(best, ids=())
        except _StoppedError:
            pass
        except Exception as error:
            self.error = error

    def _watch(self, better: Detectors) -> None:
        if self.ended:
            raise _StoppedError
        self._target = better.xy


def _sites(scenario: Scenario, n: int) -> Detectors:
    now, design = scenario.values, scenario.design
    exclude = shapely.from_wkt(now["exclude"])
    if (sites := own_sites(now)) is None:
        region = shapely.from_wkt(now["region"]) if has_region(now) or now["only_region"] else None
        sites = candidate_grid(design, n, region, exclude, now["candidate_spacing"] or None)
        if region is None and now["habitat"]:
            sites = sites.subset(np.flatnonzero(inside(shapely.from_wkt(now["habitat"]), sites.xy)))
    elif exclude is not None:
        sites = sites.subset(np.flatnonzero(~inside(exclude, sites.xy)))
    if len(sites) < n:
        raise InputError(
            f"{n:,} detectors cannot go on {counted(len(sites), 'usable candidate site')}: give "
            "more sites, or ask Optimise for fewer detectors, under More options."
        )
    return sites
