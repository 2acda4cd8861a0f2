"""The whole script, and the folder that holds it with its data."""

import re
import textwrap
import warnings
from collections.abc import Iterator
from pathlib import Path

from secr_widgets.engine.common.display import FilePath, RCall
from secr_widgets.engine.common.validation import DataWarning
from secr_widgets.inference.results.fit import Fit
from secr_widgets.inference.results.fitted import fitted_model
from secr_widgets.io.surveys.r_calls import folded, in_r
from secr_widgets.io.tables.atomic import write_folder
from secr_widgets.report.r.data import Data
from secr_widgets.report.r.model import Call, obstacles
from secr_widgets.report.r.results import Results
from secr_widgets.report.r.spelling import Spelling
from secr_widgets.report.tables import Tables

NAME, WIDTH = "fit.R", 92


class Script:
    """`code` reads the `files`, fits the same model with secr, and prints the report's figures."""

    def __init__(self, fit: Fit, tables: Tables) -> None:
        fitted = fitted_model(fit)
        spelling = Spelling(fitted.model)
        data = Data(fitted, spelling)
        lines = [
            "# Run this script in the folder that holds its data. It needs the package secr.",
            "library(secr)",
            "",
            *_renamed(spelling),
            *data.lines,
            "",
        ]
        if reasons := " ".join(obstacles(fitted)):
            lines += [f"message({in_r(f'secr cannot fit this model. {reasons}')})", "fit <- NULL"]
        elif not fit.converged:
            failed = "This model failed to fit in secr-widgets, so do not trust its estimates here."
            lines += [
                *Call(fitted, spelling, data.options, data.noneuc).lines,
                f"message({in_r(failed)})",
                "fit",
            ]
        else:
            with warnings.catch_warnings(action="ignore", category=DataWarning):  # On the page.
                results = Results(fitted, tables, spelling, data)
            lines += [*Call(fitted, spelling, data.options, data.noneuc).lines, "", *results.lines]
        self.code = RCall("\n".join(map(_wrapped, "\n".join(lines).splitlines())))
        self.files = data.files

    def write(self, folder: FilePath, overwrite: bool) -> Path:
        """Write the script and its data, and give the script's path."""
        return write_folder(folder, {NAME: f"{self.code}\n"} | self.files, overwrite)[0]


def _renamed(spelling: Spelling) -> Iterator[str]:
    if (
        any(ours != theirs for ours, theirs in spelling.sessions.items())
        and len(spelling.sessions) > 1
    ):
        yield "# secr sorts sessions by name, so the files number them to keep the report's order."
    for key in spelling.variables:
        if (word := spelling.covariates[key]) != key[1]:
            yield f"# The covariate {in_r(key[1])} is called {word} here."


def _wrapped(line: str) -> str:
    if not line.startswith("#"):
        return folded(line, WIDTH)
    text = re.sub(r"\s", " ", line[2:])
    return textwrap.fill(text, WIDTH, initial_indent="# ", subsequent_indent="# ")
