"""A planned survey, and what to expect of it."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from secr_widgets.design.batches import MAX_REPLICATES
from secr_widgets.design.cost import Cost, Costs, cost_of, routed
from secr_widgets.design.design_warnings import OPTIMISED, crowding, design_warnings, widest_cluster
from secr_widgets.design.expected import Expected, counts_by_centre
from secr_widgets.design.placement import Sites, improvements
from secr_widgets.design.power import checked_test, critical_value, power, within_reason
from secr_widgets.design.simulated_power import Pairs, SimulatedPower, pairs_table
from secr_widgets.design.spacing import best_spacing, spacing_warnings
from secr_widgets.design.summary import simulated_rse
from secr_widgets.design.tradeoff import (
    LENGTHS,
    CostAndPower,
    Layout,
    efficient,
    grids_like,
    scaled,
    searched,
)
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
from secr_widgets.engine.data.detectors import Detectors, grid
from secr_widgets.engine.data.mask import Mask, cell_size, make_mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.population import IN_HECTARES, Population, simulate_population
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.engine.simulation.variation import ALIKE, Variation

FROM_BUFFER: Any = None
ANY = 1e9
"""A limit on the RSE that every design meets, if it has recaptures at all."""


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
        density = self.mask.density(self.density)
        parts = self.detectors, self.detection, self.variation, self.mask, density
        optimised = [OPTIMISED] * (self.detectors is self._optimised)
        return [
            *self._crowding,
            *optimised,
            *design_warnings(*parts, self.overlap, self.range_radius),
        ]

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

    def rse_for_power(self, shared_detection: bool, margin: float = 0) -> float:
        """The RSE to give `sw.power`: `count_rse` or `rse`, increased by the fraction `margin`."""
        return within_reason((self.count_rse if shared_detection else self.rse) * (1 + margin))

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
        layouts: "Iterable[Detectors | Design] | None" = None,
        occasions: ArrayLike | None = None,
        shared_detection: bool = False,
        margin: float = 0,
        least_movements: float = 5,
        least_span: float = 1,
        **test: Any,
    ) -> "CostAndPower[Design]":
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
        lengths = scaled(self.occasions, LENGTHS) if occasions is None else np.ravel(occasions)
        shared = flag("shared_detection", shared_detection)
        if layouts is None:
            self.detectors.require_points("Comparing grids")
            options = {"least_movements": least_movements, "least_span": least_span, **test}
            options |= {"margin": margin, "shared_detection": shared}
            compare = partial(self._compare_grids, costs, ratio, options)
            grids = grids_like(len(self.detectors), self.range_radius)
            return searched(compare, grids, list(lengths), other_lengths=occasions is None)[0]
        if not isinstance(layouts, Iterable):
            raise InputError("layouts must be a list, such as [sw.grid(6, 6), sw.grid(8, 8)].")
        designs, totals = [self], [self.cost(costs).total]
        for layout in layouts:
            first = layout if isinstance(layout, Design) else replace(self, detectors=layout)
            prices = routed(costs, first.detectors)
            for length in lengths:
                designs.append(replace(first, occasions=length))
                totals.append(designs[-1].cost(prices).total)
        rows = [
            {
                "detectors": len(plan.detectors) * plan.arrays,
                "spacing": plan.detectors.spacing,
                "occasions": plan.occasions,
                "cost": total,
                "rse": plan.rse,
                "power": float(power(ratio, plan.rse_for_power(shared, margin), **test)),
                "doubtful": plan.traffic_light(ANY, ANY, least_movements, least_span).colour
                != "green",
            }
            for plan, total in zip(designs, totals, strict=True)
        ]
        table = pd.DataFrame(rows)
        return CostAndPower(table.assign(efficient=efficient(table)), tuple(designs), ratio, shared)

    def respaced(self, spacing: float) -> "Design":
        """The same layout stretched to this spacing, on open ground at the mean density."""
        self.detectors.require_points("Changing the spacing")
        if np.isnan(self.detectors.spacing):
            raise InputError("One detector has no spacing: use at least two.")
        corner, scale = (
            self.detectors.xy.min(axis=0),
            positive("spacing", spacing) / self.detectors.spacing,
        )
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

    def optimal_spacing(self) -> "OptimalSpacing":
        """The spacing of this layout with the least RSE, which is usually where E(n) = E(r)."""
        best = self.respaced(best_spacing(lambda s: self.respaced(s).expected, self.range_radius))
        warnings = tuple(spacing_warnings(best.expected))
        return OptimalSpacing(best.detectors.spacing, best.rse, best, warnings)

    def spacing_curve(
        self, spacings: ArrayLike | None = None, costs: Costs | None = None
    ) -> pd.DataFrame:
        """Counts, RSE and any cost at each spacing in metres; by default, up to about 4σ."""
        if spacings is None:
            spacings = np.linspace(0.1, 1.65, 14) * self.range_radius
        if costs is not None:  # A route keeps its shape as the layout stretches, so find it once.
            metres_per_spacing = self.cost(costs).route_km * 1000 / self.detectors.spacing
        rows = []
        for spacing in np.atleast_1d(spacings).tolist():
            variant = self.respaced(spacing)
            row = {"spacing": spacing, "relative": spacing / self.detection.sigma}
            row |= vars(variant.expected) | {"rse": variant.rse}
            if costs is not None:
                walk = [(0, 0), (metres_per_spacing * spacing, 0)]
                row["cost"] = variant.cost(replace(costs, route=walk, return_to_start=False)).total
            rows.append(row)
        return pd.DataFrame(rows)

    def optimise(
        self,
        candidates: Detectors,
        n: int | None = None,
        seed: Seed = None,
        *,
        watch: Callable[[Detectors], object] | None = None,
    ) -> "Design":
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
        instance("candidates", candidates, Detectors).require_points("Choosing sites")
        self.detectors.require_points("Choosing sites")
        n = integer("n", len(self.detectors) if n is None else n, 1)
        if n > len(candidates):
            raise InputError(
                f"There are only {counted(len(candidates), 'candidate site')} for {n:,} detectors: "
                "give more candidates, or a smaller n."
            )
        candidates = replace(candidates, detector=self.detectors.detector)
        # A density for each cell belongs to the present mask, which must then stay.
        pinned = self if np.ndim(self.density) == 0 else replace(self, _own_mask=None)
        every = replace(pinned, detectors=candidates)
        if not every.expected.n > 1e-9:
            raise InputError(
                "No animal on the mask would reach any candidate site: check that both are in the "
                "same coordinates, in metres."
            )
        animals = every.mask.cell_area * every.mask.density(self.density)
        sites = Sites(candidates, self.detection, self.occasions, every.mask.xy, animals)
        for chosen in improvements(sites, n, generator(seed)):
            if watch:
                watch(candidates.subset(chosen))
        best = candidates.subset(np.sort(chosen))
        return replace(pinned, detectors=best, _optimised=best)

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
        critical_value(alpha, 2)
        pairs = Pairs(self, later, shared, int(generator(seed).integers(2**63)))
        table = pairs_table(pairs.collect(count, executor, "pairs of surveys"))
        return SimulatedPower(table, float(ratio), shared, test, float(alpha))

    def at_density_ratio(self, ratio: float) -> "Design":
        """The same design on the same mask, with the density everywhere multiplied by `ratio`."""
        density = self.mask.density(self.density) * positive("ratio", ratio)
        return replace(self, density=density, _own_mask=None)

    def calibrated(self, replicates: pd.DataFrame) -> "Design":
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

    def plot(self, *, filled: bool = True, labels: bool = True, ax: "Axes | None" = None) -> "Axes":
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

    def _compare_grids(
        self,
        costs: Costs,
        ratio: float,
        options: dict[str, Any],
        grids: list[Layout],
        lengths: list[int],
    ) -> "tuple[CostAndPower[Design], list[Layout]]":
        ground: dict[str, Any] = {"mask": FROM_BUFFER, "density": self.mean_density}
        kind = self.detectors.detector
        layouts = [
            replace(self, detectors=grid(g["columns"], g["rows"], g["spacing"], kind), **ground)
            for g in grids
        ]
        plans = self.cost_and_power(costs, ratio, layouts=layouts, occasions=lengths, **options)
        return plans, [{}, *(g | {"occasions": length} for g in grids for length in lengths)]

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


@dataclass(frozen=True)
class OptimalSpacing:
    """The best `spacing` in metres, the `rse` there, and the `design` with that spacing."""

    spacing: float
    rse: float
    design: Design
    warnings: tuple[str, ...] = ()

    @property
    def relative(self) -> float:
        """The spacing as a multiple of σ."""
        return self.spacing / self.design.detection.sigma

    def facts(self) -> list[tuple[str, str]]:
        """Each figure as a label, and as text with its unit."""
        return [
            ("Best spacing", figure(self.spacing, " m")),
            ("As a multiple of σ", f"{self.relative:.2f}"),
            ("RSE there", figure(100 * self.rse, "%")),
        ]

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the predicted RSE of density against detector spacing, with the optimum marked.

        Parameters
        ----------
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
        >>> design.optimal_spacing().plot().get_ylabel()
        'Predicted RSE'
        """
        from secr_widgets.plots.designs import optimum_curve

        return optimum_curve(self, ax=ax)

    def _repr_html_(self) -> str:
        return facts_html("Spacing", self.facts()) + warnings_html("Warning", self.warnings)
