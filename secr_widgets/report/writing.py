"""`fit.report`: all that a reader needs to judge an estimate and to repeat it, on one page."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from secr_widgets.engine.common.densities import area_unit, readable_unit
from secr_widgets.engine.common.display import (
    FilePath,
    RCall,
    verbatim,
    warnings_html,
)
from secr_widgets.engine.common.signatures import hide_private_fields
from secr_widgets.engine.common.validation import DataWarning, InputError, instance
from secr_widgets.inference.results.closure import ClosureTest
from secr_widgets.inference.results.comparison import aic_table
from secr_widgets.inference.results.fit import Fit
from secr_widgets.inference.results.fitted import fitted_model
from secr_widgets.inference.results.goodness import GoodnessOfFit
from secr_widgets.inference.results.remedies import LEVEL
from secr_widgets.report import sections
from secr_widgets.report.methods import Check, methods_of, references_in
from secr_widgets.report.page import Page, page_path
from secr_widgets.report.r.script import Script
from secr_widgets.report.tables import Tables

CLEARLY_WORSE = 7
"""In units of AICc."""


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """A report that has been written, as returned by `Fit.report`.

    Attributes
    ----------
    path : pathlib.Path
        The web page.
    headline : str
        The estimate of density and its confidence interval, in words.
    estimates : pandas.DataFrame
        The fit's estimates, with density in the report's units and a column `unit`.
    methods : str
        A methods paragraph, which you can adapt for a paper.
    r_code : str
        A script that repeats the fit with the R package secr. It reads the files that `write_r`
        saves.
    warnings : tuple of str
        The warnings on the page: those of the fit, the comparison of models, the checks and the
        regions.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> truth = sw.Detection(g0=0.3, sigma=20)
    >>> survey = sw.simulate_survey(sw.grid(4, 4, 30), truth, 5, density=10, seed=1)
    >>> report = sw.fit(survey).report("meadow.html", units="km2")
    >>> report.estimates.loc["D", "unit"]
    'animals per km²'
    """

    path: Path
    headline: str
    estimates: pd.DataFrame
    methods: str
    r_code: RCall
    warnings: tuple[str, ...]
    _script: Script

    def write_r(self, folder: FilePath, *, overwrite: bool = False) -> Path:
        """Save the data, and a script that repeats the analysis with the R package secr.

        Run the script from inside the folder. It fits the same model, leaves the result in the R
        variable `fit`, and prints the figures of the report. If secr cannot fit the model, the
        script reads the data and says why not. Least-cost paths also need the R package igraph.

        Parameters
        ----------
        folder : str or path
            The folder to write to. It is made if it does not exist.
        overwrite : bool, default False
            Whether to replace files that already exist.

        Returns
        -------
        pathlib.Path
            The path of the script, which is called fit.R.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> truth = sw.Detection(g0=0.3, sigma=20)
        >>> survey = sw.simulate_survey(sw.grid(4, 4, 30), truth, 5, density=10, seed=1)
        >>> script = sw.fit(survey).report("for_r.html").write_r("for_r")
        >>> sorted(file.name for file in script.parent.iterdir())
        ['captures.txt', 'fit.R', 'mask.txt', 'traps.txt']
        """
        return self._script.write(folder, overwrite)

    def __repr__(self) -> str:
        lines = [f"Wrote {self.path}. {self.headline}", *(f"Warning: {w}" for w in self.warnings)]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        link = escape(str(self.path))
        if not self.path.is_absolute():
            link = f'<a href="{quote(self.path.as_posix())}">{link}</a>'
        summary = verbatim(f"<p>Wrote {link}. {escape(self.headline)}</p>")
        return summary + warnings_html("Warning", self.warnings)


def write_report(
    fit: Fit,
    path: object,
    units: str | None,
    title: str,
    text: str,
    candidates: Mapping[str, Fit] | Iterable[Fit],
    checks: Iterable[Check] | Check,
    region: Any,
    overwrite: bool,
) -> Report:
    """See `Fit.report`."""
    page_path(path)
    page = Page(instance("title", title, str))
    page.paragraphs(instance("text", text, str))
    unit = readable_unit(fit.estimates["estimate"]["D"]) if units is None else area_unit(units)
    checks, tables = _checks_of(fit, checks), Tables(fit, unit, region)
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", DataWarning)
        name, ranks = _ranked(fit, candidates, unit)
        has_abundance = not tables.abundance.empty
    found = [*fit.warnings, *(str(w.message) for w in raised if w.category is DataWarning)]
    messages = tuple(dict.fromkeys([*found, *_model_warnings(ranks, name, checks)]))
    headline = sections.headline(fit, tables)

    page.heading("Estimates")
    page.paragraphs(headline, look="lead")
    page.paragraphs(*(f"Warning: {message}" for message in messages), look="warning")
    sections.estimates(page, fit, tables)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # The page already has each of them.
        sections.data(page, fit)
        sections.models(page, fit, ranks, name, unit)
        sections.landscape(page, fit)
    sections.checks(page, checks)
    sections.influence(page, fit, unit)

    methods, script = methods_of(fit, ranks, name, checks, has_abundance), Script(fit, tables)
    page.heading("Methods")
    page.paragraphs(methods)
    page.bullets(references_in(methods))
    page.heading("The same fit in R")
    page.paragraphs(
        "The script below repeats this analysis with the R package secr. To save it together with "
        "the data files that it reads, keep the result of fit.report(...) as report, and run:"
    )
    page.code('report.write_r("for_r")')
    page.code(script.code)
    written = page.write(path, overwrite)
    return Report(written, headline, tables.estimates, methods, script.code, messages, script)


def _checks_of(fit: Fit, checks: Iterable[Check] | Check) -> list[Check]:
    """The checks as a list, provided that each was made on this fit."""
    listed = list(checks) if isinstance(checks, Iterable) else [checks]
    for check in listed:
        if not isinstance(check, GoodnessOfFit | ClosureTest):
            raise InputError(
                "checks must be results, as in checks=[fit.goodness_of_fit(), fit.closure_test()]; "
                f"got {type(check).__name__}."
            )
        checked = fitted_model(check)
        label, animals = str(checked.model), checked.survey.n_animals
        if label != fit.label or not math.isclose(checked.aic, fit.aic, abs_tol=1e-3):
            method = "closure_test" if isinstance(check, ClosureTest) else "goodness_of_fit"
            raise InputError(
                f"That check is of another fit ({label}, to {animals:,} animals). "
                f"Run {method}() again on the fit that you are reporting."
            )
    return listed


def _ranked(
    fit: Fit, candidates: Mapping[str, Fit] | Iterable[Fit], unit: str
) -> tuple[str, pd.DataFrame]:
    """The name of the fit, and its table with the candidates, each with its formulae."""
    if isinstance(candidates, Mapping):
        given = [(str(name), one) for name, one in candidates.items()]
    else:
        others = candidates if isinstance(candidates, Iterable) else [candidates]
        given = [(instance("Each candidate", one, Fit).label, one) for one in others]
    named: dict[str, Fit] = {}
    for name, one in given + [(fit.label, fit)] * all(one is not fit for _, one in given):
        named[f"{name} ({len(named) + 1})" if name in named else name] = one
    ranks = aic_table(named, criterion="aicc", units=unit)
    own = next(name for name, one in named.items() if one is fit)
    return own, ranks.assign(label=[named[name].label for name in ranks.index])


def _model_warnings(ranks: pd.DataFrame, name: str, checks: list[Check]) -> Iterable[str]:
    """Warnings that another candidate is clearly better, or that the model failed a check."""
    if (gap := ranks["delta_aicc"][name]) > CLEARLY_WORSE:
        yield (
            f"The model {ranks.index[0]!r} is better than the one reported by {gap:.1f} units of "
            "AICc: report that one, or say why not."
        )
    for check in checks:
        if isinstance(check, GoodnessOfFit):
            yield from [" ".join([check.verdict, *check.warnings])] * bool(check.warnings)
        elif check.p_value <= LEVEL:
            yield repr(check)
