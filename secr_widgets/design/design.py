"""A planned survey, and what to expect of it."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from secr_widgets.design.batches import MAX_REPLICATES
from secr_widgets.design.cost import Cost, Costs, cost_of
from secr_widgets.design.design_warnings import OPTIMISED, crowding, design_warnings, widest_cluster
from secr_widgets.design.expected import Expected, counts_by_centre
from secr_widgets.design.placement import best_sites
from secr_widgets.design.power import checked_test, critical_value
from secr_widgets.design.simulated_power import Pairs, SimulatedPower, pairs_table
from secr_widgets.design.spacing import OptimalSpacing, optimal_spacing, spacing_curve
from secr_widgets.design.summary import simulated_rse
from secr_widgets.design.tradeoff import CostAndPower, Criteria, compare_plans
from secr_widgets.design.traffic_light import TrafficLight, judge
from secr_widgets.engine.common.arrays import FloatArray, Seed
from secr_widgets.engine.common.display import Axes, counted, facts_html, figure, warnings_html
from secr_widgets.engine.common.limits import MAX_ANIMALS, MAX_OCCASIONS, MAX_PAIRS, within_limit
from secr_widgets.engine.common.validation import (
    InputError,
    choice,
    flag,
    generator,
    instance,
    integer,
    number,
    positive,
)
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask, cell_size, make_mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.population import IN_HECTARES, Population, simulate_population
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.engine.simulation.variation import ALIKE, Variation

FROM_BUFFER: Any = None


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """Detectors, a guess at the animals, and a number of occasions.

    `density` is per hectare: one number, one for each mask cell, or a covariate's name. Animals
    live on `mask`, or within `buffer` metres of a detector (by default, as far as detection
    reaches). `arrays` are identical and too far apart to share animals. `distribution="binomial"`
    fixes the number of animals. `correction` multiplies the rule-of-thumb RSE. `population` and
    `variation` affect only simulations. Make variants with `dataclasses.replace`.

    >>> from secr_widgets import grid
    >>> detection = Detection("HHN", lambda0=0.2, sigma=20)
    >>> design = Design(grid(8, 8, 20, "proximity"), 5, detection, occasions=5)
    >>> round(design.expected.n), round(design.rse, 2)
    (20, 0.22)
    """

    detectors: Detectors
    density: ArrayLike | str
    detection: Detection
    occasions: int = 5
    buffer: float | None = None
    _: KW_ONLY
    mask: Mask = FROM_BUFFER
    arrays: int = 1
    distribution: str = "poisson"
    correction: float = 1.0
    population: Population = field(default_factory=Population)
    variation: Variation = ALIKE
    _own_mask: Mask | None = None
    """A mask made from the buffer, which `replace` must make afresh."""
    _optimised: Detectors | None = None
    """The detectors that `optimise` chose, which carry a warning for as long as they stay."""

    def __post_init__(self) -> None:
        detectors = instance("detectors", self.detectors, Detectors)
        detection = instance("detection", self.detection, Detection)
        instance("population", self.population, Population)
        widest = instance("variation", self.variation, Variation).widest(detection)
        checked: dict[str, object] = {
            "occasions": integer("occasions", self.occasions, 1, MAX_OCCASIONS),
            "arrays": integer("arrays", self.arrays, 1, 1000),
            "distribution": choice("distribution", self.distribution, ("poisson", "binomial")),
            "correction": positive("correction", self.correction, 100),
        }
        if self.mask is self._own_mask or self.mask is FROM_BUFFER:
            buffer = widest.reach if self.buffer is None else positive("buffer", self.buffer)
            spacing = cell_size(detectors, buffer, detection.sigma)
            checked["mask"] = checked["_own_mask"] = make_mask(detectors, buffer, spacing=spacing)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        detectors.effort(self.occasions)
        pairs = len(instance("mask", self.mask, Mask)) * len(detectors)
        within_limit("pairs of detector and mask cell", pairs, MAX_PAIRS, "Use larger cells.")
        animals = positive("density", self.mean_density) * self.mask.area
        within_limit("animals on the mask", animals, MAX_ANIMALS, IN_HECTARES)

    @cached_property
    def mean_density(self) -> float:
        """Animals per hectare, averaged over the mask."""
        return float(self.mask.density(self.density).mean())

    @cached_property
    def expected(self) -> Expected:
        """The expected numbers of animals, recaptures and movements, over all arrays."""
        animals = self.arrays * self.mask.cell_area * self.mask.density(self.density)
        return Expected(*np.einsum("cx,x->c", self._counts, animals).tolist())

    @property
    def esa(self) -> float:
        """The effective sampling area of all arrays, in hectares."""
        return float(self.arrays * self.mask.cell_area * self._counts[0].sum())

    @property
    def detection_probability(self) -> FloatArray:
        """p(x) for each cell of the mask."""
        return np.array(self._counts[0])

    @property
    def rse(self) -> float:
        """The rule-of-thumb relative standard error of density: correction / √min(E(n), E(r))."""
        return self.correction * self._rse_from(min(self.expected.n, self.expected.r))

    @property
    def count_rse(self) -> float:
        """The relative standard error of n alone, which is 1 / √E(n) for a Poisson n.

        Two surveys that repeat this design and share their detection parameters have the same
        ESA, which cancels from the ratio of their densities. Only the error in n remains, so
        `sw.power(ratio, design.count_rse)` is their power. `correction` does not apply to it.
        """
        return self._rse_from(self.expected.n)

    @property
    def overlap(self) -> float:
        """k = σ√D / 100, which is usually 0.3 to 1.1. NaN unless the function is half-normal."""
        if not self.detection.half_normal:
            return np.nan
        return float(self.detection.sigma * np.sqrt(self.mean_density) / 100)

    @cached_property
    def range_radius(self) -> float:
        """The radius of a 95% range, in metres."""
        return self.detection.range_radius

    @property
    def span(self) -> float:
        """The greatest distance between two detectors, in metres."""
        return self.detectors.span

    @cached_property
    def detectors_in_range(self) -> float:
        """The median number of detectors in a 95% range, among ranges that hold any."""
        if self.detectors.searched:
            return np.nan
        tree = scipy.spatial.KDTree(self.detectors.xy)
        counts = np.asarray(
            tree.query_ball_point(self.mask.xy, self.range_radius, return_length=True)
        )
        return float(np.median(counts[counts > 0])) if counts.any() else 0.0

    @property
    def warnings(self) -> list[str]:
        """Reasons to be careful with these figures, in plain words."""
        optimised = [OPTIMISED] * (self.detectors is self._optimised)
        return [*self._crowding, *optimised, *design_warnings(self)]

    def traffic_light(
        self,
        green: float = 0.15,
        amber: float = 0.2,
        least_movements: float = 5,
        least_span: float = 1,
        *,
        replicates: pd.DataFrame | None = None,
    ) -> TrafficLight:
        """Green up to an RSE of `green`, amber up to `amber`, and otherwise red.

        It is red too with too few movements, or an array or cluster under `least_span` ranges wide.
        Overlapping clusters, or over 1,000 detectors, are amber at best. With `replicates`, it
        judges their RSE, and is red if over a tenth of them failed.
        """
        simulated = np.nan if replicates is None else simulated_rse(replicates, self.population)
        rse, source = (simulated, "simulated") if simulated > 0 else (self.rse, "predicted")
        figures = rse, self.expected.m, self._local_span / (2 * self.range_radius)
        failed = 0 if replicates is None else float(replicates["failed"].mean())
        limits = green, amber, least_movements, least_span
        return judge(*figures, *limits, source=source, failed=failed, warnings=self._crowding)

    def cost(self, costs: Costs) -> Cost:
        """The cost of the survey at these unit costs."""
        detections = self.expected.n + self.expected.r
        costs = instance("costs", costs, Costs)
        return cost_of(costs, self.detectors, self.occasions, self.arrays, detections)

    def cost_and_power(
        self,
        costs: Costs,
        ratio: float = 0.5,
        *,
        layouts: Iterable[Detectors | Design] | None = None,
        occasions: ArrayLike | None = None,
        shared_detection: bool = False,
        margin: float = 0,
        least_movements: float = 5,
        least_span: float = 1,
        **test: Any,
    ) -> CostAndPower:
        """The cost and power of this design, and of other layouts and lengths of survey.

        The power comes from a formula, so check the plan that you choose with `simulate_power`.

        Parameters
        ----------
        costs : Costs
            The unit costs.
        ratio : float, default 0.5
            The true later density divided by the earlier one.
        layouts : list of Detectors or Design, optional
            The layouts to try. A whole design brings its own mask. By default they are grids on
            open ground: first a coarse set, and then finer steps round the cheapest with 80% power.
        occasions : list of int, optional
            The lengths of survey to try. By default, some shorter than this one and some longer.
        shared_detection : bool, default False
            Whether the two surveys will share their detection parameters in the analysis. The
            power then follows from `count_rse`, and otherwise from `rse`.
        margin : float, default 0
            A fraction to add to that RSE, for safety.
        least_movements, least_span : float, default 5 and 1
            As for `traffic_light`. A plan that falls short of either is marked as doubtful.
        **test
            `test`, `alpha` and `adjust`, as for `sw.power`.

        Returns
        -------
        CostAndPower
            The `table` of all plans, their `designs`, and the `frontier` of the best for the money.

        Examples
        --------
        >>> from secr_widgets import grid
        >>> plan = Design(grid(5, 5, 20, "proximity"), 9, Detection("HHN", lambda0=0.2, sigma=20))
        >>> plans = plan.cost_and_power(Costs(detector=40, visit=4), occasions=[5, 10])
        >>> affordable = plans.frontier.query("cost <= 1600")
        >>> plans.designs[affordable.index[-1]].rse < plan.rse
        True
        """
        ratio, margin = positive("ratio", ratio), number("margin", margin, 0)
        shared = flag("shared_detection", shared_detection)
        criteria = Criteria(costs, ratio, shared, margin, least_movements, least_span, test)
        return compare_plans(self, criteria, layouts, occasions)

    def respaced(self, spacing: float) -> Design:
        """The same layout stretched to this spacing, on open ground at the mean density."""
        self.detectors.require_points("Changing the spacing")
        if np.isnan(self.detectors.spacing):
            raise InputError("One detector has no spacing: use at least two.")
        corner = self.detectors.xy.min(axis=0)
        scale = positive("spacing", spacing) / self.detectors.spacing
        detectors = replace(self.detectors, xy=corner + scale * (self.detectors.xy - corner))
        buffer = self.mask.buffer or self.detection.reach
        cell = (0.7 if self.detection.half_normal else 0.5) * self.detection.sigma
        mask = make_mask(detectors, buffer, spacing=max(cell, buffer / 40))
        wanted = self.buffer if self.mask is self._own_mask else buffer
        variant = replace(
            self, detectors=detectors, density=self.mean_density, buffer=wanted, mask=mask
        )
        object.__setattr__(variant, "_own_mask", mask)
        return variant

    def optimal_spacing(self) -> OptimalSpacing:
        """The spacing of this layout with the least RSE, which is usually where E(n) = E(r)."""
        return optimal_spacing(self)

    def spacing_curve(
        self, spacings: ArrayLike | None = None, costs: Costs | None = None
    ) -> pd.DataFrame:
        """Counts, RSE and any cost at each spacing in metres; by default, up to about 4σ."""
        return spacing_curve(self, spacings, costs)

    def optimise(
        self,
        candidates: Detectors,
        n: int | None = None,
        seed: Seed = None,
        *,
        watch: Callable[[Detectors], object] | None = None,
    ) -> Design:
        """This design on the `n` of these sites with the highest min(E(n), E(r)) that is found.

        `n` is by default the present number of detectors, whose type the sites take. Animals live
        on the design's `mask` if it was given one, and otherwise all round the candidates. `watch`
        is called with each better layout on the way. Simulate the result before you use it.

        >>> from secr_widgets import grid
        >>> plan = Design(grid(4, 4, 80, "proximity"), 5, Detection("HHN", lambda0=0.2, sigma=20))
        >>> best = plan.optimise(grid(12, 12, 25), seed=1)
        >>> len(best.detectors), best.rse < plan.rse
        (16, True)
        """
        # A density for each cell belongs to the present mask, which must then stay.
        design = self if np.ndim(self.density) == 0 else replace(self, _own_mask=None)
        best = best_sites(design, candidates, n, seed, watch)
        return replace(design, detectors=best, _optimised=best)

    def centres(self, seed: Seed = None) -> FloatArray:
        """The activity centres of a simulated population round one array."""
        fixed = self.distribution == "binomial"
        return simulate_population(
            self.mask, self.density, population=self.population, fixed=fixed, seed=seed
        )

    def simulate(self, seed: Seed = None) -> Survey:
        """One simulated survey, with a session for each array."""
        rng, sessions = generator(seed), []
        for index in range(self.arrays):
            model = self.detectors, self.detection, self.occasions
            centres = self.centres(rng)
            session = simulate_survey(
                *model, centres=centres, variation=self.variation, seed=rng
            ).session()
            sessions.append(replace(session, name=str(index + 1)) if index else session)
        return Survey(tuple(sessions))

    def simulate_power(
        self,
        ratio: float,
        *,
        shared_detection: bool = True,
        replicates: int = 200,
        seed: Seed = None,
        test: str = "two-sided",
        alpha: float = 0.05,
        executor: Executor | None = None,
    ) -> SimulatedPower:
        """The chance that two surveys show a change in density, found by simulating the real test.

        Each replicate simulates this design twice, with a new population each time. Density is
        multiplied by `ratio` for the second survey, and nothing else changes. Both are fitted,
        with a density for each. The test finds a change if the confidence interval for their ratio,
        as `Fit.density_ratio` gives it, leaves out 1.
        A fit that fails counts as finding no change.

        Parameters
        ----------
        ratio : float
            The later density divided by the earlier one, such as 0.5 for a halving. With 1, the
            result is the rate of false alarms.
        shared_detection : bool, default True
            Whether the fit gives both surveys the same detection parameters. If False, each has
            its own. Sharing gives more power, but mistakes a change in detection for one in
            density.
        replicates : int, default 200
            The number of pairs of surveys. 200 give a standard error of about 0.03 in the power.
        seed : int or numpy.random.Generator, optional
            Makes the result repeatable, whatever `executor` does the work.
        test : {"two-sided", "decrease", "increase"}, default "two-sided"
            Whether the test looks for any change, or for a change in one direction only.
        alpha : float, default 0.05
            The significance level.
        executor : concurrent.futures.Executor, optional
            Shares the replicates among cores or machines, as for `sw.replicate`.

        Returns
        -------
        SimulatedPower
            Its `power`, the Monte Carlo standard error `se` of that, the number of fits that
            `failed`, and the table of `pairs`. If interrupted, it has the pairs that were finished.

        See Also
        --------
        power : The formula, which answers at once.

        Examples
        --------
        >>> from secr_widgets import grid
        >>> plan = Design(grid(6, 6, 30, "proximity"), 20, Detection("HHN", lambda0=0.2, sigma=20))
        >>> result = plan.simulate_power(0.25, shared_detection=True, replicates=10, seed=1)
        >>> result.power, result.failed
        (1.0, 0)
        """
        later, shared = self.at_density_ratio(ratio), flag("shared_detection", shared_detection)
        count, test = integer("replicates", replicates, 1, MAX_REPLICATES), checked_test(test)
        critical_value(alpha, 2)  # Refuses a bad alpha before the long wait.
        pairs = Pairs(self, later, shared, int(generator(seed).integers(2**63)))
        table = pairs_table(pairs.collect(count, executor, "pairs of surveys"))
        return SimulatedPower(table, float(ratio), shared, test, float(alpha))

    def at_density_ratio(self, ratio: float) -> Design:
        """The same design on the same mask, with the density everywhere multiplied by `ratio`."""
        density = self.mask.density(self.density) * positive("ratio", ratio)
        return replace(self, density=density, _own_mask=None)

    def calibrated(self, replicates: pd.DataFrame) -> Design:
        """A copy whose `correction` makes its RSE that of these replicates from `replicate`.

        Unless centres are independent, the fits' own standard errors mislead, so it takes the
        spread of their estimates.
        """
        simulated = simulated_rse(replicates, self.population)
        if not 0 < simulated / self.rse < np.inf:
            raise InputError('These replicates give no RSE: run more of them, with method="fit".')
        return replace(self, correction=self.correction * simulated / self.rse)

    def facts(self) -> list[tuple[str, str]]:
        """The main figures, each as a label and as text with its unit."""
        span, whole = self._local_span, "cluster" if self._local_span < self.span else "array"
        return [
            ("Predicted RSE", figure(100 * self.rse, "%")),
            *self.expected.facts(),
            ("Detectors", f"{len(self.detectors) * self.arrays:,}"),
            ("ESA", figure(self.esa, " ha")),
            ("Overlap index", figure(self.overlap, digits=2)),
            ("Detectors in a home range", f"{self.detectors_in_range:g}".replace("nan", "–")),
            (f"Span of one {whole}", f"{span:,.0f} m, {span / (2 * self.range_radius):.2f} ranges"),
        ]

    def plot(self, *, filled: bool = True, labels: bool = True, ax: Axes | None = None) -> Axes:
        """Draw contours of p(x), as `sw.plots.detection_contours` does.

        p(x) is the probability that an animal with its activity centre at x is detected at least
        once in the whole survey.

        Parameters
        ----------
        filled : bool, default True
            Whether to colour the map by p(x), as well as drawing the contours.
        labels : bool, default True
            Whether to write the value of p(x) on every second contour.
        ax : matplotlib Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> design = sw.Design(sw.grid(), 10, sw.Detection(g0=0.2, sigma=20), 5)
        >>> design.plot(filled=False).get_xlabel()
        'x (m)'
        """
        from secr_widgets.plots.designs import detection_contours

        return detection_contours(self, filled=filled, labels=labels, ax=ax)

    def __repr__(self) -> str:
        size = f"{counted(len(self.detectors), 'detector')}, {counted(self.occasions, 'occasion')}"
        return f"<Design: {size}, RSE {self.rse:.1%}>"

    def _repr_html_(self) -> str:
        light = self.traffic_light()
        table = facts_html("Design", [*self.facts(), (light.colour.title(), light.reason)])
        return table + warnings_html("Warning", self.warnings)

    def _rse_from(self, count: float) -> float:
        squared = 1 / count if count > 1e-300 else np.inf
        if self.distribution == "binomial":
            squared -= 1 / (self.arrays * self.mean_density * self.mask.area)
        return float(np.sqrt(max(squared, 0)))

    @cached_property
    def _local_span(self) -> float:
        """The span over which movements can be seen: that of a cluster, if there are clusters."""
        return min(self.span, widest_cluster(self.detectors))

    @cached_property
    def _crowding(self) -> list[str]:
        return list(crowding(self.detectors, self.arrays))

    @cached_property
    def _counts(self) -> FloatArray:
        return counts_by_centre(self.detectors, self.detection, self.occasions, self.mask.xy)


# `replace` copies only the fields that are arguments, so the two private ones must be arguments
# too. Users never pass them, and this keeps them out of what `sw.Design?` shows.
_signature = inspect.signature(Design.__init__)
_public = [each for name, each in _signature.parameters.items() if not name.startswith("_")]
vars(Design.__init__)["__signature__"] = _signature.replace(parameters=_public)


def marked_as_optimised(design: Design) -> Design:
    """The same design, with the warning that its detectors were placed by `Design.optimise`."""
    return replace(design, _optimised=design.detectors)
