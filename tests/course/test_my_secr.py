import math

import numpy as np
import pytest

import secr_widgets as sw
from secr_widgets.course.exercises import all_exercises
from secr_widgets.course.outline import printed_solution
from secr_widgets.course.own_code import PARTS
from secr_widgets.course.record import current_record


def bell(d, g0, sigma):
    return g0 * np.exp(-0.5 * (d / sigma) ** 2)  # my own <way>


def store(name, source):
    current_record().set("functions", name, {"source": source})


def test_stand_ins_serve_and_their_bodies_are_never_shown(new_kernel):
    assert sw.check("half_normal", sw.my_secr().half_normal)
    mine = sw.my_secr()
    assert mine.stand_ins == tuple(PARTS)
    assert all(getattr(mine, name) is all_exercises()[name].solution for name in PARTS)
    assert all(line.startswith("# ") for line in repr(mine).splitlines()[2:])
    assert current_record().get("functions") == {}


def test_a_passed_function_serves_at_once_and_the_next_day(new_kernel):
    mine = sw.my_secr()
    sw.check("half_normal", bell)
    sw.check("half_normal", lambda *_: 0)
    assert mine.half_normal is bell
    new_kernel()
    mine = sw.my_secr()
    assert mine.half_normal.__name__ == "bell"
    assert "1 of 6 parts" in repr(mine)
    assert "# my own &lt;way&gt;" in mine._repr_html_()


def test_a_lambda_is_kept_without_the_line_round_it(new_kernel):
    sw.check("half_normal", lambda d, g0, s: g0 / np.exp(d**2 / s**2 / 2))
    new_kernel()
    assert "half_normal = lambda d, g0, s: g0 / np.exp" in repr(sw.my_secr())


def test_the_printed_solutions_chain_from_the_file():
    for name in PARTS:
        store(name, printed_solution(name))
    assert sw.my_secr().stand_ins == ()


@pytest.mark.parametrize(
    "source",
    [
        "def half_normal(d, g0, sigma): return 0",
        "def half_normal(d, g0, sigma): return mine.half_normal(d, g0, sigma)",
        "def half_normal(",
        "raise SystemExit",
        "",
    ],
)
def test_stored_code_is_marked_again(source):
    store("half_normal", source)
    mine = sw.my_secr()
    assert mine.half_normal is all_exercises()["half_normal"].solution
    assert "no longer passes" in repr(mine)


def test_a_function_that_needs_its_notebook_is_stood_in_for_the_next_day(new_kernel):
    assert sw.check("half_normal", lambda d, g0, s: g0 * math.e ** (-(d**2) / 2 / s**2))
    assert "half_normal" not in sw.my_secr().stand_ins
    new_kernel()
    assert "no longer passes" in repr(sw.my_secr())


def test_a_function_with_no_source_serves_only_this_kernel(new_kernel):
    function = eval("lambda *arguments: bell(*arguments)")
    sw.check("half_normal", function)
    assert sw.my_secr().half_normal is function
    new_kernel()
    assert "half_normal: a stand-in. Yours passed, but its source" in repr(sw.my_secr())


def test_only_my_secr_runs_stored_code(tmp_path):
    store("half_normal", "open('ran', 'w').close()")
    sw.progress(), sw.class_progress("."), sw.check("true_density", 2.5)
    assert not (tmp_path / "ran").exists()
    sw.my_secr()
    assert (tmp_path / "ran").exists()


def test_a_misspelt_part_gets_a_suggestion():
    with pytest.raises(AttributeError, match="Did you mean 'half_normal'"):
        _ = sw.my_secr().halfnormal
