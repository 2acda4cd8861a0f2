"""The simulator's running figures."""

from dataclasses import dataclass

from secr_widgets.engine.common.display import facts_html, figure


@dataclass(frozen=True)
class Readout:
    """The state of a run after `occasion` occasions. A figure that is not yet defined is NaN.

    `recapture_rate` is captures for each individual caught and each occasion. `coverage` is the
    share of the population caught. `home_range_km2` is a circle of radius σ/√fidelity.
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
        """Each figure by name: its label, and its text with its unit."""
        return {
            "density_km2": ("Estimate M / ESA", figure(self.density_km2, " per km²")),
            "true_density_km2": ("True density", figure(self.true_density_km2, " per km²")),
            "occasion": ("Occasion k", f"{self.occasion} of {self.target_occasions}"),
            "individuals": ("Individuals M", str(self.individuals)),
            "captures": ("Captures", str(self.captures)),
            "esa_km2": ("ESA", figure(self.esa_km2, " km²")),
            "coverage": ("Share caught M / N", f"{self.coverage:.0%}"),
            "home_range_km2": ("Home range πσ²/f", figure(self.home_range_km2, " km²")),
            "recapture_rate": ("Recapture rate", figure(self.recapture_rate, " per occasion")),
        }

    def _repr_html_(self) -> str:
        return facts_html("Readout", self.facts().values())
