"""The simulator's figures in either of its units: "km" with km² and M, or "m" with ha and n."""

from secr_widgets.engine.common.arrays import HA_PER_KM2
from secr_widgets.engine.common.display import figure
from secr_widgets.engine.simulation.readout import Readout

PER_KM = {"km": 1, "m": 1000}
CAUGHT = {"km": "M", "m": "n"}


def density(per_km2: float, units: str, *, named: bool = True) -> str:
    """A density as text, with its unit if `named`."""
    value, unit = (per_km2 / HA_PER_KM2, " per ha") if units == "m" else (per_km2, " per km²")
    return figure(value, unit if named else "")


def readout_facts(readout: Readout, units: str) -> dict[str, tuple[str, str]]:
    """`readout.facts()` in these units."""
    if units == "km":
        return readout.facts()
    return readout.facts() | {
        "density_km2": ("Estimate n / ESA", density(readout.density_km2, units)),
        "true_density_km2": ("True density", density(readout.true_density_km2, units)),
        "individuals": ("Animals n", str(readout.individuals)),
        "esa_km2": ("ESA", figure(readout.esa_km2 * HA_PER_KM2, " ha")),
        "coverage": ("Share caught n / N", f"{readout.coverage:.0%}"),
        "home_range_km2": ("Home range πσ²/f", figure(readout.home_range_km2 * HA_PER_KM2, " ha")),
    }
