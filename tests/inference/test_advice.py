import pandas as pd
import pytest

import secr_widgets as sw


def test_sessions_of_one_occasion_are_taken_for_misplaced_occasions():
    rows = [(night, "A", 1, str(night)) for night in (1, 2, 3)]
    captures = pd.DataFrame(rows, columns=["session", "animal", "occasion", "detector"])
    with pytest.raises(sw.InputError, match="really the occasions"):
        sw.fit(sw.read_survey(captures, sw.grid(3, 3, 50)))
    with pytest.raises(sw.InputError, match="Survey for more occasions"):
        sw.fit(sw.read_survey(captures[:1], sw.grid(3, 3, 50)))


@pytest.mark.parametrize(
    ("name", "used", "other"), [("HN", "g0", "lambda0"), ("HHN", "lambda0", "g0")]
)
def test_the_single_catch_note_names_the_parameter_in_use(name, used, other):
    truth = sw.Detection("HN", g0=0.3, sigma=25)
    survey = sw.simulate_survey(sw.grid(5, 5, 40, "single"), truth, 5, density=5, seed=1)
    (note,) = sw.fit(survey, name, warn=False).notes
    assert used in note and other not in note
