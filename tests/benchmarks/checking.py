"""False alarms and catches of the data check, and how soon oversized input is refused.

Run from `tests`: python -m benchmarks.checking
"""

import time
import zipfile
from collections import Counter
from dataclasses import replace
from io import BytesIO, StringIO

import numpy as np
import pandas as pd
from varied_surveys import clean_survey

import secr_widgets as sw


def with_slip(survey, rng):
    """The survey with one detector that caught something moved by five times the array's span."""
    first = survey.sessions[0]
    index = int(rng.choice(first.detector))
    x, y = first.detectors.xy[index]
    moved = first.detectors.moved(index, x + 5 * first.detectors.span, y)
    return sw.Survey(tuple(replace(session, detectors=moved) for session in survey.sessions))


def with_wrong_tag(survey, rng):
    """The survey with one more detection of an animal, at the detector that is farthest away."""
    first, *rest = survey.sessions
    row = rng.integers(first.n_detections)
    far = np.hypot(*(first.detectors.xy - first.xy[row]).T).argmax()
    more = {"animal": first.animal[row], "occasion": 0, "detector": far}
    columns = {name: np.append(getattr(first, name), value) for name, value in more.items()}
    return sw.Survey((replace(first, **columns), *rest))


def long_workbook(rows):
    pd.DataFrame([[1]]).to_excel(small := BytesIO(), header=False, index=False)
    with zipfile.ZipFile(small) as old, zipfile.ZipFile(book := BytesIO(), "w", 8) as new:
        for name in old.namelist():
            body = b"<sheetData>" + (b"<row>" + b"<c><v>1</v></c>" * 4 + b"</row>") * rows
            new.writestr(name, old.read(name).replace(b"<sheetData>", body))
    return BytesIO(book.getvalue())


def oversized():
    captures = "".join(f"1,a{i % 900},{i % 50 + 1},{i % 30 + 1}\n" for i in range(999_000))
    traps = lambda usage: StringIO("".join(f"d{i} {10 * i} 0 {usage}\n" for i in range(3000)))  # noqa: E731
    yield "Usage of 3,000 × 4,000, joined", StringIO("1 a 1 d0\n1 a 2 d1"), traps("1" * 4000)
    yield "The same, separated", StringIO("1 a 1 d0"), traps("1 " * 4000)
    yield "A date in the last of a million rows", StringIO(captures + "1,a,20240131,1"), sw.grid()
    many = "".join(f"1,a{i},1,1\n" for i in range(999_000))
    yield "A million animals", StringIO(many), sw.grid()
    yield "Two million rows", StringIO(2 * captures), sw.grid()
    yield "A workbook of a million rows", long_workbook(1_000_000), sw.grid()


if __name__ == "__main__":
    surveys = [clean_survey(seed) for seed in range(1000, 3000)]
    checks = [survey.check(mask) for survey, mask in surveys]
    kinds = Counter(kind for check in checks for kind in set(check.to_frame().kind))
    print(f"False alarms: {sum(bool(c.suspects) for c in checks)} of {len(checks)}; {dict(kinds)}")
    rng = np.random.default_rng(1)
    points = [s for s, _ in surveys if not s.detectors.searched and s.sessions[0].n_animals]
    caught = np.mean([bool(with_slip(survey, rng).check().suspects) for survey in points])
    print(f"A mistyped coordinate is caught in {caught:.1%} of {len(points)}")
    tags = [with_wrong_tag(survey, rng).check() for survey in points]
    warned, noted = np.mean([(bool(c.suspects), bool(c.notes)) for c in tags], axis=0)
    print(f"A wrong tag gets a warning in {warned:.0%}, and a note in {noted:.0%}")
    print(f"Clean surveys get a note in {np.mean([bool(c.notes) for c in checks]):.1%}")
    for name, *files in oversized():
        start = time.process_time()
        try:
            sw.read_survey(*files, "count")
        except sw.InputError as error:
            print(f"{name}: refused in {time.process_time() - start:.1f} s ({str(error)[:60]})")
