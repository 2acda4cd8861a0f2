"""The sampler's draws, and what they show."""

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.engine.common.display import Axes, counted, estimates_html, warnings_html
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey, parameter_units
from secr_widgets.inference.bayes.priors import Priors
from secr_widgets.inference.results.delta import table

MOST_R_HAT = 1.05
LEAST_ESS = 100
NEAR_LIMIT, TOO_OFTEN = 0.95, 0.01
"""N presses on the ceiling if it passes 95% of M in more than 1% of draws."""


def reaches_upper_limit(sizes: FloatArray, ceiling: int) -> bool:
    """Whether these draws of N come too near M for M to be harmless."""
    return bool(np.mean(sizes > NEAR_LIMIT * ceiling) > TOO_OFTEN)


@dataclass(frozen=True, eq=False, repr=False)
class Posterior:
    """The result of `sample_posterior`.

    `draws` has a row for each chain and draw. For some of them, `centres` (draws, M, 2) and `real`
    (draws, M) hold every centre and switch: first the survey's animals, then the ghosts.
    """

    survey: Survey
    mask: Mask
    priors: Priors
    draws: pd.DataFrame
    centres: FloatArray
    real: BoolArray
    _data_warnings: tuple[str, ...] = ()

    @property
    def ghosts(self) -> int:
        """How many augmented individuals (ghosts) were added."""
        return int(self.real.shape[1] - self.survey.n_animals)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """The posterior mean, standard deviation and 95% credible interval. D is N per hectare."""
        rows = {}
        for name, values in self.draws.items():
            low, high = np.quantile(values, [0.025, 0.975])
            rows[str(name)] = values.mean(), values.std(), low, high
        return table(rows)

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        """R-hat, the bulk effective sample size, and the Monte Carlo error of each mean."""
        array_stats = import_module("arviz_stats.base").array_stats

        measures = {"r_hat": array_stats.rhat, "ess": array_stats.ess, "mc_error": array_stats.mcse}
        by_chain = {name: values.unstack().to_numpy(float) for name, values in self.draws.items()}
        with np.errstate(all="ignore"):
            rows = [[float(f(values)) for f in measures.values()] for values in by_chain.values()]
        return pd.DataFrame(rows, list(by_chain), list(measures))

    @cached_property
    def warnings(self) -> list[str]:
        """Reasons to doubt the estimates, in plain words; empty if there are none."""
        found, ceiling = [], self.real.shape[1]
        if reaches_upper_limit(self.draws["N"].to_numpy(), ceiling):
            found.append(
                f"Too few ghosts (augmented individuals): N comes close to its upper limit, M = "
                f"{ceiling:,}, so density is too low and its credible interval is too narrow. "
                f"Sample again with ghosts={2 * ceiling}."
            )
        r_hat, ess = self.diagnostics["r_hat"], self.diagnostics["ess"]
        if (r_hat > MOST_R_HAT).any():
            found.append(
                f"The chains disagree about {r_hat.idxmax()} (R-hat is {r_hat.max():.2f}, and "
                f"should be under {MOST_R_HAT}): use a longer burn-in (warmup=) and more draws."
            )
        if not ess["D"] >= LEAST_ESS:
            found.append(
                f"The effective sample size of D is under {LEAST_ESS}, so its estimate and limits "
                "would change noticeably in another run. Sample again with more draws."
            )
        return [*found, *self._data_warnings]

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draw a histogram of the posterior draws of N, as `sw.plots.posterior_histogram` does.

        A dashed line marks M, the size of the augmented population. The draws should stay well
        below it.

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
        >>> detection = sw.Detection(g0=0.3, sigma=20)
        >>> survey = sw.simulate_survey(sw.grid(4, 4), detection, 5, density=10, seed=1)
        >>> posterior = sw.sample_posterior(survey, draws=200, seed=1, warn=False)
        >>> posterior.plot().get_ylabel()
        'Draws'
        """
        from secr_widgets.plots.posteriors import posterior_histogram

        return posterior_histogram(self, ax=ax)

    def __repr__(self) -> str:
        warnings = (f"Warning: {warning}" for warning in self.warnings)
        return "\n".join([self._heading, self.estimates.to_string(), self._footer, *warnings])

    def _repr_html_(self) -> str:
        shown = estimates_html(
            self._heading, self.estimates, self._footer, parameter_units(self.survey)
        )
        return warnings_html("Warning", self.warnings) + shown

    @property
    def _heading(self) -> str:
        animals = counted(self.survey.n_animals, "animal")
        ghosts = counted(self.ghosts, "augmented individual")
        space = f"a state space of {self.mask.area:,.1f} ha"
        return f"Posterior for {animals} detected and {ghosts}, in {space}"

    @property
    def _footer(self) -> str:
        names = [str(name) for name in self.draws if name not in ("D", "N")]
        priors = "; ".join(f"{name} {self.priors.describe(name)}" for name in names)
        r_hat, ess, _ = self.diagnostics.loc["D"].to_numpy()
        mixing = f"For D, R-hat is {r_hat:.3f} and the effective sample size is {ess:,.0f}."
        return (
            "Each row gives the posterior mean (estimate), the posterior standard deviation (se) "
            f"and a 95% credible interval. {mixing} Priors: {priors}."
        )
