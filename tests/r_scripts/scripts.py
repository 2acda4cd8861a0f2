"""Every piece of R that the project prints, with the figures that R should give for it.

Each function in `SCRIPTS` writes a script's data to the working folder, and returns a `Script`.
"""

import os
import re
import warnings
from functools import partial
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import nbformat
import numpy as np
import pandas as pd
import shapely
from r_scripts.reports import FITS, REGIONS
from sorts_of_fit import PLOT

import secr_widgets as sw
from secr_widgets.course.lessons import find_lessons
from secr_widgets.report.r.script import Script as ReportScript
from secr_widgets.report.tables import Tables

COLUMNS = ["estimate", "se", "lcl", "ucl"]


class Script(NamedTuple):
    """R's output must have the rows of `table`, and each of `figures` to within its margin."""

    code: str
    table: pd.DataFrame | None = None
    figures: tuple[tuple[str, float, float], ...] = ()
    fit: sw.Fit | None = None


def of_fit(fit, unit="ha", region=None):
    tables = Tables(fit, unit, region)
    script = ReportScript(fit, tables)
    script.write(".", overwrite=True).unlink()
    parts = [
        tables.estimates,
        tables.derived.add_prefix("n / ESA, session ", axis=0),
        tables.ratios,
        tables.abundance.add_prefix("N in ", axis=0),
    ]
    return Script(script.code, pd.concat([part[COLUMNS] for part in parts if len(part)]), fit=fit)


def report(name):
    if name == "projected":
        return of_fit(FITS[name](), "km²")
    return of_fit(FITS[name](), region=REGIONS.get(name, {"plot": PLOT}))


def near(label, value, share=0.001):
    return label, float(value), share * abs(float(value))


LAKE = shapely.box(60, 60, 110, 200)
UNEVEN = sw.make_mask(sw.grid(8, 8), 80, nx=16).with_covariates(cover=lambda x, y: 9 + x / 20)
DESIGNS = {
    "default": {},
    "line": {"layout": "line", "correction": 1.44, "detectfn": "HEX"},
    "single-catch": {"detector": "single", "density": 1},
    "binomial": {"distribution": "binomial", "correction": 1.2, "arrays": 2, "detector": "count"},
    "hollow": {"hollow": True, "unequal": True, "row_spacing": 30, "setup_visit": False},
    "uneven": {"mask": UNEVEN, "density_column": "cover"},
    "uneven-arrays": {"mask": UNEVEN, "density_column": "cover", "arrays": 2},
    "habitat": {"habitat": shapely.box(-30, -30, 300, 100), "exclude": LAKE, "not_excluded": True},
    "rectangle": {"mask_source": "rectangle", "pattern": "even"},
    "random": {"layout": "random", "sites": 30, "route": "shortest", "pattern": "clustered"},
    "own": {"detectors": sw.Detectors([(0, 0), (30, 0), (9, 20)], ids=("it's", 'a"', "b\nc"))},
    "hessian": {"method": "hessian", "replicates": 3, "detector": "multi", "arrays": 2},
    "fitted": {"method": "fit", "replicates": 3, "detector": "multi", "distribution": "binomial"},
}
PRICES = {
    "cost_travel_km": 10,
    "cost_array": 70,
    "cost_detector": 5,
    "cost_visit": 2,
    "cost_detection": 3,
}


def designer(name):
    settings = {"method": "counts", "replicates": 100} | PRICES | DESIGNS[name]
    widget = sw.Designer(**settings)
    design, code, cost = widget.design, widget.r_code, widget._scenario.cost.total
    widget.close()
    expected = design.expected
    figures = [near("n", expected.n), near("r", expected.r), near("m", expected.m)]
    figures += [near("RSE", design.rse), near("cost", cost)]
    return Script(code, figures=tuple(figures))


def lesson_figures(number, lesson):
    """What the lesson, or the library, gives for the figures that its R prints."""
    grid, hazard = partial(sw.grid, detector="proximity"), partial(sw.Detection, "HHN")
    if number == "02":
        yield near("radius", sw.Detection(g0=0.2, sigma=150).range_radius)
    if number == "03":
        cameras, animal = grid(4, 4, 300), sw.Detection(g0=0.2, sigma=150)
        mask = sw.make_mask(cameras, 550, nx=60, shape="rectangle")
        yield near("ESA", sw.effective_sampling_area(cameras, animal, mask, 10))
    if number == "07":
        design = sw.Design(sw.grid(6, 6, 50), 8, hazard(lambda0=0.22, sigma=25), 5, 100)
        yield from (near("n", design.expected.n), near("r", design.expected.r))
    if number == "08":
        design = sw.Design(grid(8, 8, 400), 0.05, hazard(lambda0=0.15, sigma=250), 6, 1000)
        costs = sw.Costs(travel_km=10, detector=40, visit=4, detection=25)
        yield near("cost", design.cost(costs).total, 0.005)
    if number == "06":
        yield near("D", sw.fit(lesson["hares"], buffer=350).estimates.estimate["D"])
    if number == "10":
        models = [{}, {"lambda0": "b"}, {"detectfn": "HEX"}]
        fits = sw.fit_models(lesson["hares"], models, detectfn="HHN", mask=lesson["forest"])
        gaps = sw.aic_table(fits)
        yield from ((name, gap, 0.02) for name, gap in gaps.delta_aic[1:].items())
    if number == "12":
        season, models = lesson["season"], [{}, {"sigma": "h2"}, {"lambda0": "b"}]
        fits = sw.fit_models(season.survey, models, detectfn="HHN", mask=season.mask, classes="sex")
        yield from ((name, gap, 0.02) for name, gap in sw.aic_table(fits).delta_aic[1:].items())
    if number == "13":
        fit = sw.fit(lesson["survey"], "HHN", mask=sw.read_mask("land.txt"))
        yield from (near(name, value) for name, value in fit.estimates.estimate.items())
    if number == "14":
        fits = {name: lesson["fits"][name] for name in ("constant", "prey")}
        yield near("D", sw.model_average(fits, criterion="aicc").estimate["D"])
        yield "gap", sw.aic_table(fits, criterion="aicc").delta_aicc.iloc[1], 0.02
    if number == "15":
        yield near("ratio", lesson["fit"].density_ratio("after", "before").estimate.iloc[0])
    if number == "16":
        estimates = lesson["best"].estimates.estimate
        yield from (
            near(name, estimates[name]) for name in ("D session Fenced", "D session Grazed")
        )
        yield "gap", lesson["null"].aic - lesson["best"].aic, 0.02
    if number == "17":
        fit = lesson["fits"]["Straight lines"]
        yield near("forest", fit.coefficients.estimate["D.forest"])
        yield near("N", fit.abundance().estimate.iloc[0])
    if number == "18":
        fit = sw.fit(lesson["adults"].survey, buffer=3000)
        yield from (near(name, value) for name, value in fit.estimates.estimate.items())


def blocks(path, language):
    closing = nbformat.read(path, 4).cells[-1].source
    return "".join(re.findall(rf"```{language}\n(.*?)```", closing, re.S))


def lesson(path):
    """A lesson whose R needs files is run first, with the stand-ins for any published data."""
    names = {}
    if writing := blocks(path, "python"):
        with mock.patch.dict(os.environ, SECR_WIDGETS_DATA="", SECR_WIDGETS_OFFLINE="1"):
            for cell in nbformat.read(path, 4).cells:
                if cell.cell_type == "code":
                    exec(cell.source, names)
        if season := names.get("season"):
            nearest = np.argsort(((season.mask.xy - 500) ** 2).sum(axis=1), kind="stable")
            season.place(season.mask.xy[nearest[:360:9]], 6)
            season.run()
        for made in [path for path in Path().iterdir() if path.is_file()]:
            made.unlink()
        exec(writing, names)
    return Script(blocks(path, "r"), figures=tuple(lesson_figures(path.name[:2], names)))


def quietly(make, argument):
    with warnings.catch_warnings(action="ignore"):
        return make(argument)


SCRIPTS = {
    **{f"report-{name}": partial(quietly, report, name) for name in FITS},
    **{f"designer-{name}": partial(quietly, designer, name) for name in DESIGNS},
    **{
        f"lesson-{path.name[:2]}": partial(quietly, lesson, path)
        for path in find_lessons()
        if blocks(path, "r")
    },
}
