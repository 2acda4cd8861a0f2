"""The files that secr reads for a fit, and the R that reads them."""

import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import RCall
from secr_widgets.engine.data.labels import label_of
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import covariates_of
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.model.strata import Stratum, strata_of
from secr_widgets.inference.model.variables import Variable
from secr_widgets.inference.results.fitted import FittedModel
from secr_widgets.io.surveys.r_calls import in_r, mask_call, r_call
from secr_widgets.io.surveys.writing import mask_text, survey_texts
from secr_widgets.report.r.paths import Noneuc
from secr_widgets.report.r.spelling import Spelling, in_sorted_order, level_words, words_for


class Data:
    """`files` has the text of each file. `lines` read them into `ch` and `mask`.

    `options` are the arguments of secr.fit that hold the covariates of sessions and occasions.
    """

    def __init__(self, fitted: FittedModel, spelling: Spelling) -> None:
        self._fitted, self._spelling = fitted, spelling
        self._strata = strata_of(fitted.survey, fitted.masks, None)  # Sessions, not split by group.
        varies = "resistance" in fitted.model.predictors
        self.noneuc = Noneuc(fitted, spelling) if varies else None
        self.files: dict[str, str] = {}
        self.lines: list[str] = []
        self._survey()
        self._masks()
        self.options = self._options()

    def mask(self, name: str, mask: Mask, session: int) -> list[str]:
        """Add a mask's file, and give the lines that read it as `name`."""
        stratum = self._strata[session]
        if mask is stratum.mask:
            table = self._table("cell", stratum)
            table = table.assign(**self.noneuc.columns(stratum, mask)) if self.noneuc else table
        else:  # A region needs the covariates of density, and may lack those of resistance.
            needed = {variable.covariate for variable in self._fitted.model.variables("D", "cell")}
            spare = {variable.covariate for variable in self._used("cell")} - needed
            table = self._table("cell", replace(stratum, mask=mask), spare)
        self.files[f"{name}.txt"] = mask_text(Mask(mask.xy, mask.spacing, table))
        read = f"{name} <- {mask_call(mask, Path(f'{name}.txt'))}"
        return [read, *self._factors("cell", f"covariates({name})", table)]

    def _survey(self) -> None:
        sessions = []
        for stratum in self._strata:
            own, ids = stratum.session, stratum.session.detectors.ids
            detectors = replace(
                own.detectors,
                ids=tuple(in_sorted_order(ids) if own.detectors.searched else _identifiers(ids)),
                covariates=self._table("detector", stratum),
            )
            renamed = replace(
                own,
                name=self._spelling.sessions[own.name],
                animals=_identifiers(own.animals),
                detectors=detectors,
                covariates=self._table("animal", stratum),
            )
            sessions.append(renamed)
        names = _numbered("traps", len(sessions))
        paths = {s.name: f"{name}.txt" for s, name in zip(sessions, names, strict=True)}
        files, call, _ = survey_texts(Survey(tuple(sessions)), "captures.txt", paths)
        self.files |= {path.name: text for path, text in files}
        self.lines.append(f"ch <- {call.removesuffix(')')}, verify = FALSE)")

        each = "ch" if len(sessions) == 1 else "ch[[i]]"
        factors = self._factors("animal", f"covariates({each})")
        factors += self._factors("detector", f"covariates(traps({each}))")
        if factors:
            self.lines.append("# Each factor gets the report's levels. The first is the baseline.")
        if factors and len(sessions) > 1:
            factors = ["for (i in seq_along(ch)) {", *(f"  {line}" for line in factors), "}"]
        self.lines += factors
        for stratum, name in zip(self._strata, _numbered("varying", len(sessions)), strict=True):
            self._varying(stratum, name, each.replace("i", str(stratum.index + 1)))

    def _masks(self) -> None:
        masks = self._fitted.masks
        names = _numbered("mask", len(masks) if len(set(masks)) > 1 else 1)
        for at, name in enumerate(names):
            self.lines += self.mask(name, masks[at], at)
        if len(names) > 1:
            self.lines.append(f"mask <- list({', '.join(names)})")

    def _varying(self, stratum: Stratum, name: str, capthist: str) -> None:
        """secr holds such a covariate among the detectors' own, with a column for each occasion."""
        if not (variables := self._used("varying")):
            return
        columns, spans = dict[str, list[Any]](), {}
        for variable in variables:
            word, values = self._spelling.name(variable), variable.values(stratum)
            columns |= {
                f"{word}.{at}": self._written(variable, own) for at, own in enumerate(values.T, 1)
            }
            spans[word] = RCall(f'paste0("{word}.", 1:{stratum.session.occasions})')
        self.files[f"{name}.csv"] = pd.DataFrame(columns).to_csv(index=False, lineterminator="\n")
        self.lines.append(f'varying <- read.csv("{name}.csv")')
        for variable in (variable for variable in variables if variable.levels):
            own = f"varying[{spans[self._spelling.name(variable)]}]"
            levels = in_r(self._spelling.levels(variable))
            self.lines.append(f"{own} <- lapply({own}, factor, levels = {levels})")
        traps = f"traps({capthist})"
        others = len(self._table("detector", stratum).columns)
        table = f"cbind(covariates({traps}), varying)" if others else "varying"
        self.lines += [
            f"covariates({traps}) <- {table}",
            f"timevaryingcov({traps}) <- {r_call('list', **spans)}",
        ]

    def _options(self) -> dict[str, RCall]:
        options = {}
        if variables := self._used("session"):
            values = [np.concatenate([v.values(s) for s in self._strata]) for v in variables]
            options["sessioncov"] = self._frame(variables, values)
        if variables := self._used("occasion"):
            frames = [
                self._frame(variables, [v.values(s) for v in variables]) for s in self._strata
            ]
            options["timecov"] = frames[0] if len(set(frames)) == 1 else r_call("list", *frames)
        return options

    def _frame(self, variables: list[Variable], values: list[FloatArray]) -> RCall:
        columns: dict[str, object] = {}
        for variable, own in zip(variables, values, strict=True):
            written, levels = self._written(variable, own), self._spelling.levels(variable)
            columns[self._spelling.name(variable)] = (
                r_call("factor", written, levels=levels)
                if levels
                else [RCall(f"{v:.10g}") for v in own]
            )
        return r_call("data.frame", **columns)

    def _used(self, axis: str) -> list[Variable]:
        return [v for (own, _), v in self._spelling.variables.items() if own == axis]

    def _written(self, variable: Variable, values: FloatArray) -> list[Any]:
        levels = self._spelling.levels(variable)
        return [levels[int(value)] for value in values] if levels else values.tolist()

    def _known_levels(self) -> dict[str, Sequence[str]]:
        """The levels of the animals' covariates that give their classes or their groups."""
        model, groups = self._fitted.model, self._fitted.estimator.groups
        pairs = (model.class_column, model.classes), (model.group_column, groups)
        return {column: levels for column, levels in pairs if column}

    def _table(self, axis: str, stratum: Stratum, without: Container[object] = ()) -> pd.DataFrame:
        """The covariates of one axis that every session has, in R's spelling."""
        columns: dict[str, Any] = {}
        tables = [_covariates(axis, s) for s in self._strata if axis != "animal" or s.members.size]
        given = _covariates(axis, stratum)
        for (own, name), word in self._spelling.covariates.items():
            if own != axis or name in without:
                continue
            if variable := self._spelling.variables.get((axis, name)):
                columns[word] = self._written(variable, variable.values(stratum))
            elif axis == "animal" and (known := self._known_levels().get(name)):
                words = dict(zip(known, level_words(known, axis), strict=True))
                labels = given.get(name, [""] * stratum.session.n_animals)
                columns[word] = [words.get(label_of(value)) for value in labels]
            elif name in given and all(name in table for table in tables):
                columns[word] = _unused(given[name], (table[name] for table in tables), axis)
        return pd.DataFrame(columns)

    def _factors(self, axis: str, table: str, written: Container[str] | None = None) -> list[str]:
        levels = {v.covariate: v.levels for v in self._used(axis) if v.covariate and v.levels}
        lines = []
        for name, own in ((self._known_levels() if axis == "animal" else {}) | levels).items():
            word = self._spelling.covariates[axis, name]
            if written is not None and word not in written:
                continue
            column = RCall(f"{table}${word}")
            lines.append(f"{column} <- {r_call('factor', column, levels=level_words(own, axis))}")
        return lines


def _covariates(axis: str, stratum: Stratum) -> pd.DataFrame:
    table = stratum.mask.covariates if axis == "cell" else covariates_of(stratum.session, axis)
    return pd.DataFrame(table).rename(columns=str)


def _unused(column: "pd.Series[Any]", every: Iterable["pd.Series[Any]"], axis: str) -> list[Any]:
    """A covariate that is not in the model. It is written all the same, for the reader to try."""
    if pd.api.types.is_numeric_dtype(column):
        return list(column.astype(float))
    levels = sorted({label_of(value) for own in every for value in own.unique()} - {""})
    words = dict(zip(levels, level_words(levels, axis), strict=True))
    return [words.get(label_of(value)) for value in column]


def _identifiers(names: Sequence[str]) -> tuple[str, ...]:
    """The names of animals or detectors, respelt only if secr would misread one of them."""
    plain = all(re.fullmatch(r"[\w.+-]+", name, re.ASCII) for name in names)
    readable = plain and not {"NA", "NONE"} & set(names)
    return tuple(names if readable else words_for(names, ["NA", "NONE"]))


def _numbered(stem: str, count: int) -> list[str]:
    return [f"{stem}{at + 1 if count > 1 else ''}" for at in range(count)]
