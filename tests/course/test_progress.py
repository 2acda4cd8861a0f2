import shutil
from pathlib import Path

import pandas as pd
import pytest

import secr_widgets as sw
from secr_widgets.course import questions
from secr_widgets.course.command import main
from secr_widgets.course.exercises import all_exercises
from secr_widgets.course.outline import ONE_DAY
from secr_widgets.course.questions import question_bank

FILE = "secr-progress.json"


def finish_lesson_00():
    bank = question_bank()["00"]
    for question in bank.predictions:
        asked = sw.ask(question.name)
        asked.choices.value = question.right
        asked.commit.click()
    for choices, question in zip(sw.review("00").choices, bank.review, strict=True):
        for option in sorted(question.options, key=lambda option: option == question.right):
            choices.value = option
    for name in sw.progress().to_frame().query("lesson == '00' and not done").name:
        exercise = all_exercises()[name]
        assert sw.check(name, exercise.solution if exercise.cases else exercise.solution())


def test_the_map_has_every_current_step_once():
    frame = sw.progress().to_frame()
    expected = [name for name, exercise in all_exercises().items() if not exercise.retired]
    expected += [q.name for x in question_bank().values() for q in x.predictions + x.review]
    assert sorted(frame.name) == sorted(expected)
    assert not frame.done.any()


def test_the_map_ticks_what_was_done_on_another_day(new_kernel):
    finish_lesson_00()
    sw.check("half_normal", all_exercises()["half_normal"].solution)
    wrong = question_bank()["01"].review[0]
    sw.review(1).choices[0].value = next(o for o in wrong.options if o != wrong.right)
    new_kernel()
    frame, html = sw.progress().to_frame(), sw.progress()._repr_html_()
    assert frame.done.equals((frame.lesson == "00") | (frame.name == "half_normal"))
    assert (html.count("✓ Done"), html.count("Under way")) == (1, 1)


def test_the_map_is_in_parts_and_marks_the_short_path():
    for shown in (sw.progress()._repr_html_(), repr(sw.progress())):
        order = ["Start here", "Buffers", "Planning a survey", "Expected sample", "Power and cost"]
        order += ["Harder cases", "The field season", "Your own study", "From photographs"]
        assert sorted(order, key=shown.index) == order
        assert shown.count("Harder cases") == 1
        assert shown.count("★") == len(ONE_DAY) + 1
    assert "Fitting the model ★" in shown and "Ghost animals:" in shown


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("[[review]", "has a fault"),
        ('[[review]]\nname = "01-a"', "has no 'options'"),
        ('[[review]]\nname = "02-a"\noptions = []', "must start with '01-'"),
        ('[[review]]\nname = "01-a"\noptions = [{text = "a", reply = ""}]', "exactly one right"),
    ],
)
def test_a_faulty_question_file_is_named(tmp_path, monkeypatch, text, fault):
    Path("01.toml").write_text(text)
    monkeypatch.setattr(questions, "_FOLDER", tmp_path)
    with pytest.raises(RuntimeError, match=rf"01\.toml.*{fault}"):
        question_bank.__wrapped__()


@pytest.fixture
def a_class():
    Path("class/ben/lessons").mkdir(parents=True)
    sw.check("true_density", 1), sw.check("true_density", 2.5)
    shutil.copy(FILE, f"class/ben/lessons/{FILE}")
    finish_lesson_00()
    shutil.copy(FILE, f"class/ada_{FILE}")
    Path("class/=cy.json").write_text("{")
    Path("class/ben/lessons/design.json").write_text("{}")


def test_a_class_is_a_row_a_learner(a_class):
    table = sw.class_progress("class").set_index("learner")
    assert list(table.index) == ["=cy", "ada", "ben"]
    ada, ben, cy = (table.loc[name] for name in ("ada", "ben", "=cy"))
    assert ada.predictions == ada.predictions_held == len(question_bank()["00"].predictions)
    assert (ada.reviews, ada.reviews_first_time, ada.lesson_00, ada.lesson_01) == (3, 0, 100, 0)
    assert (ben.exercises, ben.exercises_first_time, ben.problem) == (1, 0, "")
    assert pd.isna(cy.exercises) and "not valid JSON" in cy.problem
    assert Path("class/=cy.json").read_text() == "{"


def test_listed_files_are_named_too_and_namesakes_are_told_apart(a_class):
    shutil.copy(FILE, "ada.json")
    files = ["ada.json", f"class/ada_{FILE}", Path(f"class/ben/lessons/{FILE}")]
    first, second, third = sw.class_progress(files).learner
    assert (first, second[:10], third) == ("ada (ada.json)", "ada (class", "ben")


@pytest.mark.parametrize(
    ("files", "cause"),
    [(".", "no progress files"), ("gone", "no file or"), (3, "must be a folder")],
)
def test_nothing_to_gather_is_explained(files, cause):
    with pytest.raises(sw.InputError, match=cause):
        sw.class_progress(files)


def test_gather_prints_or_writes_the_table_and_overwrites_nothing(a_class, capsys):
    assert main(["gather", "class"]) == 0
    said = capsys.readouterr()
    assert "ada" in said.out and "=cy.json is not valid JSON" in said.err
    assert main(["gather", "class", "-o", "class.csv"]) == 0
    assert pd.read_csv("class.csv").learner.tolist() == ["'=cy", "ada", "ben"]
    Path("class.csv").write_text("my marks")
    for name in ("class.csv", "class.xlsx", "gone/class.csv"):
        assert main(["gather", "class", "-o", name]) == 1
    assert Path("class.csv").read_text() == "my marks"
