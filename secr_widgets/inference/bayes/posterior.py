"""The draws from the posterior distribution, with their summaries and diagnostics."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.engine.common.display import Axes, counted, estimates_html, warnings_html
from secr_widgets.engine.common.signatures import hide_private_fields
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey, parameter_units
from secr_widgets.inference.bayes.priors import Priors
from secr_widgets.inference.results.delta import table

MOST_R_HAT = 1.05
LEAST_ESS = 100
NEAR_LIMIT, TOO_OFTEN = 0.95, 0.01
"""M is too small if N passes 95% of it in more than 1% of draws."""


def reaches_upper_limit(sizes: FloatArray, limit: int) -> bool:
    """Whether these draws of N come so near to M that their distribution is cut short."""
    return bool(np.mean(sizes > NEAR_LIMIT * limit) > TOO_OFTEN)


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class Posterior:
    """Draws from the posterior distribution, as returned by `sample_posterior`.

    `estimates` summarises the draws. Read `warnings` before you use them, because they say whether
    the chains ran for long enough.

    Attributes
    ----------
    survey : Survey
        The data.
    mask : Mask
        The state space, in which the activity centres lie.
    priors : Priors
        The priors that were used, with their defaults filled in.
    draws : pandas.DataFrame
        One row for each chain and draw. The columns are D (animals per hectare), the detection
        parameters (σ in metres), N (the number of animals in the state space) and psi (the
        inclusion probability).
    centres : numpy.ndarray
        The activity centres in metres, with shape (saved draws, M, 2). Between 100 and 200 draws
        of a long chain are saved, evenly spread. The detected animals come first, and then the
        augmented individuals.
    real : numpy.ndarray of bool
        The inclusion indicators z in the same draws, with shape (saved draws, M). An individual is
        part of the population where this is True.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> truth = sw.Detection(g0=0.3, sigma=20)
    >>> survey = sw.simulate_survey(sw.grid(4, 4, 30), truth, 5, density=10, seed=1)
    >>> posterior = sw.sample_posterior(survey, chains=2, draws=100, warmup=50, seed=1, warn=False)
    >>> posterior.draws.shape, list(posterior.draws)
    ((200, 5), ['D', 'g0', 'sigma', 'N', 'psi'])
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
        """The number of augmented individuals that were added to the detected animals."""
        return int(self.real.shape[1] - self.survey.n_animals)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """A table that summarises the posterior distribution of each column of `draws`.

        `estimate` is the posterior mean, and `se` is the posterior standard deviation. `lcl` and
        `ucl` are the 2.5% and 97.5% quantiles, which make a 95% credible interval. D is in animals
        per hectare.
        """
        rows = {}
        for name, values in self.draws.items():
            low, high = np.quantile(values, [0.025, 0.975])
            rows[str(name)] = values.mean(), values.std(), low, high
        return table(rows)

    @cached_property
    def diagnostics(self) -> pd.DataFrame:
        """A table that shows whether the chains ran for long enough.

        `r_hat` compares the chains, and should be under 1.05. `ess` is the bulk effective sample
        size, the number of independent draws that would be as informative. `mc_error` is the Monte
        Carlo standard error of the posterior mean.
        """
        array_stats = import_module("arviz_stats.base").array_stats

        measures = {"r_hat": array_stats.rhat, "ess": array_stats.ess, "mc_error": array_stats.mcse}
        by_chain = {name: values.unstack().to_numpy(float) for name, values in self.draws.items()}
        with np.errstate(all="ignore"):
            rows = [[float(f(values)) for f in measures.values()] for values in by_chain.values()]
        return pd.DataFrame(rows, list(by_chain), list(measures))

    @cached_property
    def warnings(self) -> list[str]:
        """A list of problems with the sampling, the data or the mask; empty if none was found."""
        found, limit = [], self.real.shape[1]
        if reaches_upper_limit(self.draws["N"].to_numpy(), limit):
            found.append(
                f"Too few ghosts (augmented individuals): N comes close to its upper limit, M = "
                f"{limit:,}, so density is too low and its credible interval is too narrow. "
                f"Sample again with ghosts={2 * limit}."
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

    def plot(self, *, ax: Axes | None = None) -> Axes:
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
        units = parameter_units(self.survey)
        shown = estimates_html(self._heading, self.estimates, self._footer, units)
        return warnings_html("Warning", self.warnings) + shown

    @property
    def _heading(self) -> str:
        animals = counted(self.survey.n_animals, "animal")
        augmented = counted(self.ghosts, "augmented individual")
        space = f"a state space of {self.mask.area:,.1f} ha"
        return f"Posterior for {animals} detected and {augmented}, in {space}"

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
