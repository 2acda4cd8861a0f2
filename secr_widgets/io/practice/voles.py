"""A made-up field course that traps bank voles, as the workbook that its students would type."""

from __future__ import annotations

import io
from datetime import date, timedelta
from pathlib import Path
from string import ascii_uppercase
from typing import Any

import numpy as np

from secr_widgets.engine.common.arrays import IntArray, Seed, distances
from secr_widgets.engine.common.display import FilePath
from secr_widgets.engine.common.validation import flag, generator
from secr_widgets.engine.data.detectors import Detectors, grid
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.detection.esa import hazards
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.population import simulate_population
from secr_widgets.engine.simulation.sampling import draw_detections
from secr_widgets.io.tables.atomic import write_missing

SPECIES, SIDE, SPACING = "Bank vole", 8, 10
DENSITIES = {"Fenced": 60, "Grazed": 30}
FIRST_DAY, DAYS = date(2025, 9, 15), 5
G0 = {"AM": 0.06, "PM": 0.025}
"""For a vole that has never been caught."""
SIGMA, TRAP_RESPONSE = 8, 5
"""A first capture multiplies the odds of g0 by `TRAP_RESPONSE`."""
CHECKS = [(FIRST_DAY + timedelta(day), check) for day in range(DAYS) for check in G0]
OTHERS = {"Wood mouse": {"AM": 3, "PM": 0.1}, "Common shrew": {"AM": 0.4, "PM": 0.4}}
SPRUNG = 0.8
"""Like the figures of `OTHERS`, this is a mean number of traps per plot and check."""
MASSES = {SPECIES: 21, "Wood mouse": 20, "Common shrew": 8}
HEADINGS = ("Date", "Check", "Trap", "Species", "Tag", "Sex", "Mass (g)", "Notes")

Row = dict[str, Any]


def trapping_study(folder: FilePath, *, untidy: bool = False, seed: Seed = 1) -> Path:
    """Write the workbook of a simulated field course that traps bank voles, to practise on.

    The workbook has a sheet for each of two plots, Fenced and Grazed. Each plot has 64 traps, from
    A1 to H8, which stand 10 m apart and were checked in the morning (AM) and the evening (PM) of
    five days. The sheets also list other species, sprung traps, and one vole per plot that died.

    The true densities are 60 voles per hectare in Fenced and 30 in Grazed, and σ is 8 m. For a vole
    that has never been caught, g0 is 0.06 at a morning check and 0.025 at an evening check. The
    voles are trap-happy: their first capture multiplies the odds of g0 by 5.

    Parameters
    ----------
    folder : str or path
        Where to write the workbook. The folder is made if necessary. A workbook that is already
        there is left as it is, so your edits to it are safe.
    untidy : bool, default False
        Write the same study with one misread tag, as `voles-untidy.xlsx` instead of `voles.xlsx`.
    seed : int or numpy.random.Generator, default 1
        Chooses the population and its captures.

    Returns
    -------
    pathlib.Path
        The workbook. Read it with `read_trapping(path, spacing=10, species="Bank vole")`.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> path = sw.datasets.trapping_study("voles")
    >>> survey = sw.read_trapping(path, spacing=10, species="Bank vole")
    >>> [session.name for session in survey.sessions]
    ['Fenced', 'Grazed']
    """
    name = "voles-untidy.xlsx" if flag("untidy", untidy) else "voles.xlsx"
    rng, traps = generator(seed), lettered_grid(SIDE, SPACING)
    sheets = {
        plot: _rows(traps, _captures(traps, density, rng), 200 * at + 101, rng)
        for at, (plot, density) in enumerate(DENSITIES.items())
    }
    if untidy:
        _misread_a_tag(sheets["Fenced"], traps)
    (path,) = write_missing(folder, {name: _workbook(sheets)})
    return path


def lettered_grid(side: int, spacing: float) -> Detectors:
    """Single-catch traps with names such as C5, in which the letter gives x and the number y."""
    xy = grid(side, side, spacing).xy
    names = (f"{ascii_uppercase[i]}{j + 1}" for i, j in np.rint(xy / spacing).astype(int))
    return Detectors(xy, "single", tuple(names))


def _captures(traps: Detectors, density: float, rng: np.random.Generator) -> list[IntArray]:
    """Rows of (vole, trap) for each check, as if no vole died."""
    centres = simulate_population(make_mask(traps, 5 * SIGMA), density, fixed=True, seed=rng)
    hazard = {}
    for check, g0 in G0.items():
        odds = TRAP_RESPONSE * g0 / (1 - g0)
        both = (Detection(g0=value, sigma=SIGMA) for value in (odds / (1 + odds), g0))
        hazard[check] = [hazards(traps, detection, centres) for detection in both]
    caught, found = np.zeros(len(centres), dtype=bool), []
    for _, check in CHECKS:
        now = np.where(caught, *hazard[check])
        rows = draw_detections(now, np.ones((len(traps), 1)), traps.detector, rng)
        caught[rows[:, 0]] = True
        found.append(rows[:, [0, 2]])
    return found


def _rows(
    traps: Detectors, captures: list[IntArray], first_tag: int, rng: np.random.Generator
) -> list[Row]:
    """A plot's sheet. Other species and sprung traps take only traps that caught no vole."""
    voles: dict[int, Row] = {}
    rows: list[Row] = []
    dead, fatal = -1, rng.integers(len(CHECKS) // 3, len(CHECKS) - 2)
    for at, ((day, check), pairs) in enumerate(zip(CHECKS, captures, strict=True)):
        held: dict[int, Row] = {}
        for vole, trap in sorted(pairs.tolist(), key=lambda pair: traps.ids[pair[1]]):
            if vole == dead:
                continue
            own = voles.setdefault(vole, _animal(SPECIES, rng) | {"Tag": first_tag + len(voles)})
            held[trap] = own | {"Mass (g)": own["Mass (g)"] + int(rng.integers(-1, 2)) / 2}
            if dead < 0 and at >= fatal:
                dead, held[trap]["Notes"] = vole, "dead"
        others = [name for name in OTHERS for _ in range(rng.poisson(OTHERS[name][check]))]
        extra = [_animal(name, rng) for name in others]
        extra += [{"Notes": "sprung"}] * rng.poisson(SPRUNG)
        free = rng.permutation([trap for trap in range(len(traps)) if trap not in held])
        held |= dict(zip(free.tolist(), extra, strict=False))
        for trap in sorted(held, key=traps.ids.__getitem__):
            rows.append({"Date": day, "Check": check, "Trap": traps.ids[trap], **held[trap]})
    return rows


def _animal(species: str, rng: np.random.Generator) -> Row:
    mass = round(2 * MASSES[species] * rng.lognormal(0, 0.14)) / 2
    sex = None if species == "Common shrew" else str(rng.choice(["F", "M"]))
    return {"Species": species, "Sex": sex, "Mass (g)": mass}


def _misread_a_tag(rows: list[Row], traps: Detectors) -> None:
    """Give one recapture the tag of a far-off vole of the other sex, which differs in one digit."""
    voles = [row for row in rows if "Tag" in row]
    xy = traps.xy[[traps.ids.index(row["Trap"]) for row in voles]]
    tags, sexes = (np.array([row[key] for row in voles]) for key in ("Tag", "Sex"))
    when = np.array([CHECKS.index((row["Date"], row["Check"])) for row in voles])
    same = tags[:, None] == tags
    seen_before = (same & (when[:, None] > when)).any(axis=1)
    usable = seen_before & ~(same @ ["Notes" in row for row in voles])
    alike = (tags[:, None] // 10 == tags // 10) | (tags[:, None] % 10 == tags % 10)
    in_another_trap = (when[:, None] == when) @ same
    possible = usable[:, None] & usable & (when[:, None] > when) & ~in_another_trap
    possible &= alike & (sexes[:, None] != sexes)
    wrong, other = np.unravel_index(np.argmax(distances(xy, xy) * possible), possible.shape)
    voles[wrong]["Tag"] = voles[other]["Tag"]


def _workbook(sheets: dict[str, list[Row]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book, file = Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    for plot, rows in sheets.items():
        sheet = book.create_sheet(plot)
        sheet.append([f"Small mammal trapping, {plot.lower()} plot (simulated data)"])
        sheet.append([])
        sheet.append(HEADINGS)
        for row in rows:
            sheet.append([row.get(heading) for heading in HEADINGS])
        for cell in (sheet["A1"], *sheet[3]):
            cell.font = Font(bold=True)
        for letter in "AD":
            sheet.column_dimensions[letter].width = 15
    book.save(file)
    return file.getvalue()
