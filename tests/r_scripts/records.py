"""What R printed for a script: how it is stored, and how it is compared with our figures."""

import hashlib
import re
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parent / "recorded"
NUMBER = r"-?\d+\.?\d*(?:e[-+]?\d+)?"
OUTPUT = "\n## What R printed\n"
ESTIMATES, ERRORS = 0.03, 0.02
"""An estimate agrees to within this many of its SEs, and an SE to within this share of itself."""
DENSITIES = r"D\b|N in|n /"
OWN_ERRORS = {
    "secr takes the mix of known classes": DENSITIES,
    "For a search": "",
    "The likelihood has small kinks": "sigma|resistance",
}
"""Comments by which a script says that secr's SEs differ, and the rows of which that is true."""
OWN_DENSITY = "secr gives each animal the ESA of its own class"
SLIGHTLY = 0.5
"""Where a script has that comment, secr's estimator is another one, and is within so many SEs."""


def heading(code):
    """The script, and a checksum of it with the data files in the working folder."""
    digest = hashlib.sha256()
    for path in sorted(Path().rglob("*"), key=Path.as_posix):
        if path.suffix in (".txt", ".csv", ".R"):
            text = path.read_text(encoding="utf-8")  # The last digits may differ by platform.
            digest.update(re.sub(r"\d+\.\d+", lambda n: f"{float(n[0]):.7g}", text).encode())
    return f"{code.strip()}\n\n## Data: {digest.hexdigest()[:16]}"


def recorded(name):
    """The heading under which a script was run, and what R printed."""
    path = FOLDER / f"{name}.txt"
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    return text.partition(OUTPUT)[::2]


def rows_in(output):
    """The table of results that a report's script prints last."""
    table = re.split(r"estimate +SE +lcl +ucl\n", output)[-1]
    found = re.findall(rf"^(.+?)((?: +{NUMBER}){{4}})$", table, re.M)
    return {label: np.array(numbers.split(), float) for label, numbers in found}


def gaps(script, output):
    """For each row that R printed: the gap from our estimate in SEs, and the ratio of the SEs."""
    rows, comments = rows_in(output), " ".join(re.findall(r"^# (.*)", script.code, re.M))
    excused = [rows for words, rows in OWN_ERRORS.items() if words in comments]
    for label, ours in script.table.iterrows():
        if label not in rows:
            declared = f'"{label}"' in comments.partition("no counterpart")[2]
            yield label, 0 if declared else np.inf, 0
        elif OWN_DENSITY in comments and abs(rows[label][0] - ours.estimate) < SLIGHTLY * ours.se:
            continue
        elif not ours.se:
            yield label, abs(rows[label][0] / ours.estimate - 1) * 1e3, rows[label][1]
        else:
            estimate, se, low, high = rows[label]
            width = (high - low) / (ours.ucl - ours.lcl)
            error = max(abs(se / ours.se - 1), abs(width - 1))
            own = any(re.match(pattern, label) for pattern in excused)
            yield label, abs(estimate - ours.estimate) / ours.se, 0 if own else error


def disagreements(script, output):
    """Each way in which R's output differs from what it should be."""
    if re.search(r"^Error|^Execution halted", output, re.M) or not output.strip():
        return [f"R stopped, or printed nothing: {output[-400:]}"]
    if script.table is not None and "secr cannot fit this model" not in output:
        return [
            f"{label}: the estimate is {gap:.3f} SE from ours, and its SE differs by {error:.1%}"
            for label, gap, error in gaps(script, output)
            if not (gap < ESTIMATES and error < ERRORS)
        ]
    printed = np.array(re.findall(NUMBER, output) or [np.nan], float)
    if counted := re.search(rf"^n +\d+ +({NUMBER}) +({NUMBER})$", output, re.M):
        expected = script.figures[0][1]  # The Designer's E(n), beside the mean of R's simulations.
        if abs(float(counted[1]) - expected) > 3.5 * float(counted[2]):
            return [f"R simulated {counted[1]} animals, where {expected:.4g} are expected"]
    return [
        f"R did not print {label} = {value:.6g}"
        for label, value, margin in script.figures
        if not np.abs(printed - value).min() <= margin
    ]
