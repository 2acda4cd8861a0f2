"""The simulator's running figures."""

from dataclasses import dataclass

from secr_widgets.engine.common.display import facts_html, figure


@dataclass(frozen=True)
class Readout:
    """The figures of a simulated survey so far. A figure that is not yet defined is NaN.

    Attributes
    ----------
    occasion : int
        The number of occasions completed.
    target_occasions : int
        The number of occasions after which the run will stop.
    individuals : int
        The number of different animals detected, n.
    captures : int
        The number of detections, counting every one of each animal.
    esa_km2 : float
        The effective sampling area (ESA) in km², calculated with the true g0 and σ.
    density_km2 : float
        The estimate n / ESA, in animals per km².
    true_density_km2 : float
        The number of animals in the arena, N, divided by the area of the whole arena in km².
    home_range_km2 : float
        The area in km² of a circle of radius σ/√fidelity. An animal spends 39% of its time in
        that circle. The usual 95% home range is six times as large.
    recapture_rate : float
        The mean number of captures per occasion of an animal that has been detected.
    coverage : float
        The share of the population that has been detected, n / N. It has nothing to do with the
        coverage of a confidence interval.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> live = sw.LiveSurvey(seed=7, n_animals=40)
    >>> live.step(10)
    >>> live.readout.individuals, round(live.readout.density_km2, 1)
    (13, 7.1)
    """

    occasion: int
    target_occasions: int
    individuals: int
    captures: int
    esa_km2: float
    density_km2: float
    true_density_km2: float
    home_range_km2: float
    recapture_rate: float
    coverage: float

    def facts(self) -> dict[str, tuple[str, str]]:
        """Give each figure as the simulator shows it.

        Returns
        -------
        dict
            For each attribute's name, its label and its value as text, with the unit.
            `target_occasions` appears within the text of `occasion`.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> live = sw.LiveSurvey(seed=7, n_animals=40)
        >>> live.step(10)
        >>> live.readout.facts()["true_density_km2"]
        ('True density', '10.0 per km²')
        """
        return {
            "density_km2": ("Estimate (n / ESA)", figure(self.density_km2, " per km²")),
            "true_density_km2": ("True density", figure(self.true_density_km2, " per km²")),
            "occasion": ("Occasion", f"{self.occasion} of {self.target_occasions}"),
            "individuals": ("Animals detected (n)", str(self.individuals)),
            "captures": ("Captures", str(self.captures)),
            "esa_km2": ("ESA", figure(self.esa_km2, " km²")),
            "coverage": ("Share detected (n / N)", f"{self.coverage:.0%}"),
            "home_range_km2": ("Circle of radius σ/√f", figure(self.home_range_km2, " km²")),
            "recapture_rate": ("Captures per animal", figure(self.recapture_rate, " per occasion")),
        }

    def _repr_html_(self) -> str:
        return facts_html("Readout", self.facts().values())
