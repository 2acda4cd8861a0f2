"""A planned survey, and what to expect of it. The modules beside this one do the calculations."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from secr_widgets.design.batches import MAX_REPLICATES, entropy_from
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
from secr_widgets.engine.common.signatures import hide_private_fields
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


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """A planned survey, with its expected sample size and precision.

    Give the detectors, the number of occasions, and your best guesses at density and detection. The
    design then predicts the numbers of animals and recaptures, and from those the relative standard
    error (RSE) of the density estimate. The prediction is a rule of thumb that needs no simulation.
    It is optimistic for small samples, lines and small clusters, so check a final design with
    `sw.replicate`.

    A design cannot be changed. To make a variant, use `dataclasses.replace`, as in the example.

    Parameters
    ----------
    detectors : Detectors
        Where the detectors stand, in metres, and their type.
    density : float, array or str
        The density that you expect, in animals per hectare. Give one number, a number for each cell
        of `mask`, or the name of a covariate of `mask`.
    detection : Detection
        The detection function that you expect.
    occasions : int, default 5
        The number of sampling occasions.
    buffer : float, optional
        If there is no `mask`, activity centres lie within this many metres of a detector. By
        default it is the distance beyond which detection is negligible.
    mask : Mask, optional
        The habitat mask, on which activity centres lie. By default it is made from `buffer`.
    arrays : int, default 1
        The number of copies of this layout. They are taken to be too far apart to share animals.
    distribution : {"poisson", "binomial"}, default "poisson"
        The distribution of n, the number of animals detected. With "poisson" the number of animals
        on the mask is random, and with "binomial" it is fixed.
    correction : float, default 1.0
        A factor that multiplies the predicted RSE. `calibrated` finds it from simulations.
    population : Population, optional
        The spatial pattern of the activity centres, which affects only simulations. By default they
        are independent of one another.
    variation : Variation, optional
        How animals differ in detection. Simulations include it, but the formulae do not. By default
        all animals are alike.

    See Also
    --------
    replicate : Simulate and fit the design many times.
    Designer : The same calculations in a widget.

    References
    ----------
    Efford and Boulanger (2019). Methods in Ecology and Evolution 10: 1529-1535.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
    >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
    >>> round(design.expected.n), round(design.expected.r), round(design.rse, 2)
    (39, 47, 0.16)

    Twice as many occasions help only a little, because here it is animals that are scarce.

    >>> from dataclasses import replace
    >>> round(replace(design, occasions=10).rse, 2)
    0.15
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
        """The density in animals per hectare, averaged over the mask."""
        return float(self.mask.density(self.density).mean())

    @cached_property
    def expected(self) -> Expected:
        """The expected numbers of animals (`n`), recaptures (`r`) and movements (`m`).

        Each is the total over all arrays.
        """
        animals = self.arrays * self.mask.cell_area * self.mask.density(self.density)
        return Expected(*np.einsum("cx,x->c", self._counts, animals).tolist())

    @property
    def esa(self) -> float:
        """The effective sampling area (ESA) of all arrays together, in hectares."""
        return float(self.arrays * self.mask.cell_area * self._counts[0].sum())

    @property
    def detection_probability(self) -> FloatArray:
        """The probability p(x) of being detected at all, for an animal centred in each cell."""
        return np.array(self._counts[0])

    @property
    def rse(self) -> float:
        """The predicted relative standard error (RSE) of the density estimate, as a fraction.

        It is the rule of thumb `correction` / √min(E(n), E(r)). With a binomial n, 1/N is first
        subtracted from 1 / min(E(n), E(r)), where N is the number of animals on all the masks.
        """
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
        """The overlap index of home ranges, k = σ√D / 100, which is usually 0.3 to 1.1.

        Here σ is in metres and D is per hectare. It is NaN unless detection is half-normal.
        """
        if not self.detection.half_normal:
            return np.nan
        return float(self.detection.sigma * np.sqrt(self.mean_density) / 100)

    @cached_property
    def range_radius(self) -> float:
        """The radius of the circle that holds 95% of an animal's activity, in metres."""
        return self.detection.range_radius

    @property
    def span(self) -> float:
        """The greatest distance between two detectors, in metres."""
        return self.detectors.span

    @cached_property
    def detectors_in_range(self) -> float:
        """The median number of detectors in a 95% home range, among ranges that hold any.

        It is NaN for searches of areas and transects.
        """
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
        """Judge the design as green, amber or red, and give the reason.

        The colour follows the RSE of density. Whatever the RSE, a design is red if it cannot
        estimate σ well: if it expects too few movements, or is too narrow. A design with
        overlapping clusters, or with over 1,000 detectors, is amber at best.

        Parameters
        ----------
        green : float, default 0.15
            The highest RSE that is green, as a fraction.
        amber : float, default 0.2
            The highest RSE that is amber. Anything higher is red.
        least_movements : float, default 5
            The design is red if it expects fewer movements between detectors than this.
        least_span : float, default 1
            The design is red if the array, or each of its clusters, is narrower than this many
            diameters of a 95% home range.
        replicates : pandas.DataFrame, optional
            Simulations of this design, from `sw.replicate`. Their RSE is then judged in place of
            the predicted one, and the design is red if over a tenth of their fits failed.

        Returns
        -------
        TrafficLight
            The `colour`, and the `reason` for it.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
        >>> light = design.traffic_light()
        >>> light.colour, light.reason
        ('amber', 'The predicted RSE, 16.0%, is above the target of 15%.')
        """
        simulated = np.nan if replicates is None else simulated_rse(replicates, self.population)
        rse, source = (simulated, "simulated") if simulated > 0 else (self.rse, "predicted")
        figures = rse, self.expected.m, self._local_span / (2 * self.range_radius)
        failed = 0 if replicates is None else float(replicates["failed"].mean())
        limits = green, amber, least_movements, least_span
        return judge(*figures, *limits, source=source, failed=failed, warnings=self._crowding)

    def cost(self, costs: Costs) -> Cost:
        """Work out what the survey would cost.

        Parameters
        ----------
        costs : Costs
            The unit costs, and the route by which the detectors are visited.

        Returns
        -------
        Cost
            The `total` and its `items`, in the currency of the unit costs.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
        >>> design.cost(sw.Costs(detector=40, visit=2)).total
        1872.0
        """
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
        """Compare the cost and power of this design with other layouts and lengths of survey.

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
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
        >>> costs, larger = sw.Costs(detector=40, visit=4), sw.grid(8, 8, 40, "proximity")
        >>> plans = design.cost_and_power(costs, layouts=[larger], occasions=[5])
        >>> plans.table[["detectors", "cost", "power"]].round(2)
           detectors    cost  power
        0         36  2304.0   0.73
        1         64  4096.0   0.91
        """
        ratio, margin = positive("ratio", ratio), number("margin", margin, 0)
        shared = flag("shared_detection", shared_detection)
        criteria = Criteria(costs, ratio, shared, margin, least_movements, least_span, test)
        return compare_plans(self, criteria, layouts, occasions)

    def respaced(self, spacing: float) -> Design:
        """Stretch or shrink the layout to another spacing between detectors.

        The new design has a new mask round its detectors, with the mean density everywhere. Any
        boundary of habitat is therefore ignored.

        Parameters
        ----------
        spacing : float
            The new spacing, in metres, as `Detectors.spacing` measures it.

        Returns
        -------
        Design
            The same number of detectors in the same shape, at the new spacing.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
        >>> wider = design.respaced(60)
        >>> round(wider.expected.n), round(wider.expected.r)
        (66, 20)
        """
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
        """Find the spacing of this layout that gives the lowest predicted RSE.

        Detectors that are far apart detect many animals, but recapture few of them. Detectors that
        are close together do the opposite. The predicted RSE depends on the smaller of the two
        counts, so it is usually lowest where E(n) = E(r). Each spacing is tried as by `respaced`.

        Returns
        -------
        OptimalSpacing
            The best `spacing` in metres, the `rse` there, and the `design` with that spacing.

        See Also
        --------
        spacing_curve : The counts and the RSE over a range of spacings.

        References
        ----------
        Efford and Boulanger (2019). Methods in Ecology and Evolution 10: 1529-1535.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
        >>> best = design.optimal_spacing()
        >>> round(best.spacing), round(best.rse, 2)
        (33, 0.15)
        """
        return optimal_spacing(self)

    def spacing_curve(
        self, spacings: ArrayLike | None = None, costs: Costs | None = None
    ) -> pd.DataFrame:
        """Tabulate the expected counts and the predicted RSE over a range of spacings.

        Parameters
        ----------
        spacings : list of float, optional
            The spacings to try, in metres. By default there are 14, from 0.1 to 1.65 times
            `range_radius`, which for half-normal detection is up to about 4σ.
        costs : Costs, optional
            If these are given, the table also has the total `cost` at each spacing.

        Returns
        -------
        pandas.DataFrame
            A row for each `spacing`. `relative` is the spacing divided by σ. `n`, `r` and `m` are
            the expected animals, recaptures and movements, and `rse` is the predicted RSE.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
        >>> design.spacing_curve([20, 40, 60]).round(2)
           spacing  relative      n      r      m   rse
        0       20       1.0  25.92  60.23  52.39  0.20
        1       40       2.0  50.78  35.37  22.09  0.17
        2       60       3.0  65.72  20.43   5.99  0.22
        """
        return spacing_curve(self, spacings, costs)

    def optimise(
        self,
        candidates: Detectors,
        n: int | None = None,
        seed: Seed = None,
        *,
        watch: Callable[[Detectors], object] | None = None,
    ) -> Design:
        """Choose the sites for the detectors that give the lowest predicted RSE.

        A tabu search swaps one site for another, again and again, to maximise min(E(n), E(r)). It
        finds a good choice, but does not prove that it is the best. Activity centres lie on the
        design's `mask` if it was given one, and otherwise all round the candidate sites.

        The rule of thumb can be too optimistic about such a layout, and the sites are not a random
        sample of the ground. Simulate the result before you use it.

        Parameters
        ----------
        candidates : Detectors
            All the sites where a detector could go. They take the design's type of detector.
        n : int, optional
            The number of sites to choose. By default it is the present number of detectors.
        seed : int or numpy.random.Generator, optional
            Makes the result repeatable. By default it differs each time.
        watch : callable, optional
            A function that is called with the starting `Detectors`, and then with each better
            choice that the search finds.

        Returns
        -------
        Design
            This design, with its detectors at the chosen sites.

        References
        ----------
        Efford and Boulanger (2019). Methods in Ecology and Evolution 10: 1529-1535.

        Durbach, Borchers, Sutherland and Sharma (2021). Methods in Ecology and Evolution 12.
        doi:10.1111/2041-210X.13517.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(2, 2, 100, "proximity"), 10, detection)
        >>> best = design.optimise(sw.grid(4, 4, 25), seed=1)
        >>> round(design.rse, 2), round(best.rse, 2)
        (0.8, 0.51)
        """
        # A density for each cell belongs to the present mask, which must then stay.
        design = self if np.ndim(self.density) == 0 else replace(self, _own_mask=None)
        best = best_sites(design, candidates, n, seed, watch)
        return replace(design, detectors=best, _optimised=best)

    def centres(self, seed: Seed = None) -> FloatArray:
        """Simulate the activity centres of a population on the mask of one array.

        Parameters
        ----------
        seed : int or numpy.random.Generator, optional
            Makes the result repeatable. By default it differs each time.

        Returns
        -------
        numpy.ndarray
            A row for each animal, with its x and y in metres.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
        >>> design.centres(seed=1).shape
        (91, 2)
        """
        fixed = self.distribution == "binomial"
        return simulate_population(
            self.mask, self.density, population=self.population, fixed=fixed, seed=seed
        )

    def simulate(self, seed: Seed = None) -> Survey:
        """Simulate one survey of a new population.

        Parameters
        ----------
        seed : int or numpy.random.Generator, optional
            Makes the result repeatable. By default it differs each time.

        Returns
        -------
        Survey
            The detections, with a session for each array. It is ready for `sw.fit`.

        See Also
        --------
        replicate : Simulate and fit many surveys.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
        >>> survey = design.simulate(seed=1)
        >>> survey.n_animals, survey.n_recaptures
        (46, 48)
        """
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
        """Find the power of two surveys to detect a change in density, by simulating the real test.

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
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 20, detection)
        >>> result = design.simulate_power(0.25, shared_detection=True, replicates=10, seed=1)
        >>> result.power, result.failed
        (1.0, 0)
        """
        later, shared = self.at_density_ratio(ratio), flag("shared_detection", shared_detection)
        count, test = integer("replicates", replicates, 1, MAX_REPLICATES), checked_test(test)
        critical_value(alpha, 2)  # Refuses a bad alpha before the long wait.
        pairs = Pairs(self, entropy_from(seed), later, shared)
        table = pairs_table(pairs.collect(count, executor, "pairs of surveys"))
        return SimulatedPower(table, float(ratio), shared, test, float(alpha))

    def at_density_ratio(self, ratio: float) -> Design:
        """Make the same design for a population whose density has changed.

        Parameters
        ----------
        ratio : float
            The factor that multiplies the density everywhere, such as 0.5 for a halving.

        Returns
        -------
        Design
            The design at the new density, on the same mask.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
        >>> round(design.rse, 2), round(design.at_density_ratio(0.5).rse, 2)
        (0.16, 0.23)
        """
        density = self.mask.density(self.density) * positive("ratio", ratio)
        return replace(self, density=density, _own_mask=None)

    def calibrated(self, replicates: pd.DataFrame) -> Design:
        """Correct the predicted RSE so that it agrees with simulations of this design.

        The correction carries over to variants of the design, so they can be compared without more
        simulation. The target is the mean of the fits' estimated RSEs. If activity centres are
        clustered or even, those estimates mislead, and the target is the empirical RSE instead.

        Parameters
        ----------
        replicates : pandas.DataFrame
            Simulations of this design, from `sw.replicate`.

        Returns
        -------
        Design
            A copy with a new `correction`.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
        >>> replicates = sw.replicate(design, 10, seed=1)
        >>> round(design.calibrated(replicates).correction, 2)
        1.05
        """
        simulated = simulated_rse(replicates, self.population)
        if not 0 < simulated / self.rse < np.inf:
            raise InputError('These replicates give no RSE: run more of them, with method="fit".')
        return replace(self, correction=self.correction * simulated / self.rse)

    def facts(self) -> list[tuple[str, str]]:
        """List the main figures, as a notebook shows them.

        Returns
        -------
        list of (str, str)
            The label of each figure, and its value as text.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
        >>> design.facts()[:2]
        [('Predicted RSE', '16.0%'), ('Animals E(n)', '38.9')]
        """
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
        >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
        >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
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


def marked_as_optimised(design: Design) -> Design:
    """The same design, with the warning that its detectors were placed by `Design.optimise`."""
    return replace(design, _optimised=design.detectors)
