"""What every lesson must satisfy. A new notebook is picked up with no change here."""

import ast
import re
import tomllib
from base64 import b64decode
from importlib import import_module
from pathlib import Path

import nbformat
import pytest
from matplotlib.figure import Figure
from promises.record import CELL, RELEASES

from notebooks.figures.build import LINK
from notebooks.figures.kit import DIAGRAMS
from secr_widgets.course.checking import forget_tries
from secr_widgets.course.exercises import all_exercises
from secr_widgets.course.outline import ONE_DAY, PARTS

HERE = Path(__file__).parent
PATHS = sorted((HERE.parents[1] / "notebooks").glob("*.ipynb"))
LESSONS = {path: nbformat.read(path, as_version=4) for path in PATHS}
SLIPS = {
    name: slips
    for path in sorted((HERE / "wrong_answers").glob("*.toml"))
    for name, slips in tomllib.loads(path.read_text(encoding="utf-8")).items()
}
PRIVATE_WORDS = r"\b(?:holds? the truth|slips?|doubts|habits?|95% intervals?|RSE claimed)\b"
"""Each of these once stood for a standard term: see docs/writing-lessons.md."""
ASKING = re.compile(r'sw\.(ask|outcome|review)\("([\w-]+)"\)')


def tagged(cell, tag):
    return tag in cell.metadata.get("tags", ())


def prose(path):
    return "\n".join(cell.source for cell in LESSONS[path].cells if cell.cell_type == "markdown")


def bank(path):
    """A lesson's current questions."""
    folder = HERE.parents[1] / "secr_widgets" / "course" / "questions"
    kinds = tomllib.loads((folder / f"{path.name[:2]}.toml").read_text(encoding="utf-8"))
    return {kind: [q for q in listed if not q.get("retired")] for kind, listed in kinds.items()}


def hidden(cell):
    return cell.metadata.get("jupyter", {}).get("source_hidden", False)


def folded(cell):
    # Without the blank line, the Markdown inside is shown as raw text.
    pattern = r"<details>\n<summary>.+?</summary>\n\n.+\n\n</details>"
    return cell.cell_type == "markdown" and re.fullmatch(pattern, cell.source, re.S)


EXERCISES = [
    (re.search(r'sw\.check\(\s*"(\w+)"', cell.source)[1], path, index)
    for path in PATHS
    for index, cell in enumerate(LESSONS[path].cells)
    if tagged(cell, "exercise")
]
every_lesson = pytest.mark.parametrize("path", PATHS, ids=lambda path: path.name[:2])
every_exercise = pytest.mark.parametrize(
    ("name", "path", "index"), EXERCISES, ids=[name for name, *_ in EXERCISES]
)


def solution_of(path, index):
    (code,) = re.findall(r"```python\n(.*?)```", LESSONS[path].cells[index + 1].source, re.S)
    return code


def verdict_on(code, path, index):
    """Run the setup cells above an exercise, then `code`, then the exercise's own last line."""
    cells, names = LESSONS[path].cells, {}
    for cell in cells[:index]:
        if tagged(cell, "setup"):
            exec(cell.source, names)
    exec(code, names)
    forget_tries()
    return eval(ast.unparse(ast.parse(cells[index].source).body[-1]), names)


def test_lessons_are_numbered_from_zero_without_gaps():
    assert PATHS
    assert [path.name[:3] for path in PATHS] == [f"{n:02}_" for n in range(len(PATHS))]


def test_each_exercise_is_set_exactly_once():
    current = [name for name, exercise in all_exercises().items() if not exercise.retired]
    assert sorted(name for name, *_ in EXERCISES) == sorted(current)


def test_at_most_a_third_of_the_exercises_copy_a_formula():
    kinds = [all_exercises()[name].kind for name, *_ in EXERCISES]
    assert 3 * kinds.count("formula") <= len(kinds)


@every_lesson
def test_is_committed_clean(path):
    notebook = LESSONS[path]
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == "python3"
    assert "widgets" not in notebook.metadata
    assert notebook.metadata.secr_widgets == {"edition": 3}
    for cell in notebook.cells:
        assert not cell.get("outputs")
        assert cell.get("execution_count") is None


@every_lesson
def test_opens_with_a_question_three_objectives_and_the_time(path):
    opening = LESSONS[path].cells[0].source
    assert opening.startswith(f"# {path.name[:2]} · ")
    assert "**The field question.**" in opening
    assert re.findall(r"^(\d)\. ", opening.partition("**Objectives.**")[2], re.M) == list("123")
    assert 30 <= int(re.search(r"\*\*Time:\*\* about (\d+) minutes", opening)[1]) <= 45


@every_lesson
def test_uses_the_fields_terms(path):
    questions = bank(path)["predictions"] + bank(path)["review"]
    text = re.sub(r"```.*?```|`[^`]*`|\]\([^)]*\)", "", prose(path), flags=re.S) + str(questions)
    assert re.findall(PRIVATE_WORDS, text, re.I) == []


@every_lesson
def test_a_figure_comes_straight_after_the_title(path):
    assert LINK.fullmatch(LESSONS[path].cells[0].source.split("\n\n")[1])


@every_lesson
def test_has_two_or_more_small_diagrams_drawn_from_code_with_alternatives(path):
    import_module(f"notebooks.figures.lesson_{path.name[:2]}")
    assert len(LINK.findall(prose(path))) >= 2
    for cell in LESSONS[path].cells:
        links, attached = LINK.findall(cell.source), cell.get("attachments", {})
        assert {name for _, name in links} == set(attached)
        for alternative, name in links:
            assert name in DIAGRAMS
            assert len(alternative.split()) >= 10
            assert alternative.endswith((".", "?"))
            assert len(b64decode(attached[name]["image/png"])) < 45_000


@every_lesson
def test_each_prediction_is_tried_then_answered_and_explained(path):
    steps = ""
    for cell in LESSONS[path].cells:
        if cell.cell_type == "code":
            call = ASKING.search(cell.source)
            steps += call[1][0].upper() if call else "c"
        elif tagged(cell, "explanation"):
            assert folded(cell)
            assert len(cell.source.partition("</summary>")[2].split()) >= 40, cell.source
            steps += "E"
        elif cell.source.startswith("**Try.**"):
            steps += "T"
    assert re.fullmatch(r"c*(Ac*Tc+OEc*){2,7}R", steps)


@every_lesson
def test_asks_the_questions_of_its_bank_in_order(path):
    code = "\n".join(cell.source for cell in LESSONS[path].cells if cell.cell_type == "code")
    names = [question["name"] for question in bank(path)["predictions"]]
    expected = [(call, name) for name in names for call in ("ask", "outcome")]
    assert ASKING.findall(code) == [*expected, ("review", path.name[:2])]
    assert "sw.predict(" not in code


@every_lesson
def test_ends_with_three_questions_of_which_one_looks_back(path):
    heading, review, _ = LESSONS[path].cells[-3:]
    assert "## Check yourself" in heading.source
    assert "sw.review(" in review.source
    questions = bank(path)["review"]
    earlier = [question["earlier"] for question in questions if "earlier" in question]
    assert (len(questions), len(earlier)) == (3, path != PATHS[0])
    assert all(lesson < path.name[:2] for lesson in earlier)
    assert path.name[:2] not in ONE_DAY or set(earlier) <= set(ONE_DAY)


@every_lesson
def test_each_option_has_its_own_reply_and_the_right_one_moves_about(path):
    places = set()
    for question in bank(path)["predictions"] + bank(path)["review"]:
        options = question["options"]
        assert len({option["reply"] for option in options} - {""}) == len(options)
        (place,) = (at for at, option in enumerate(options) if option.get("right"))
        places.add(place)
    assert len(places) > 1


@every_lesson
def test_questions_and_plotting_are_folded_to_a_comment(path):
    for cell in LESSONS[path].cells:
        if cell.cell_type == "code" and (ASKING.search(cell.source) or "plt." in cell.source):
            assert hidden(cell), cell.source
        if hidden(cell):
            assert cell.source.startswith("# ")
            assert not tagged(cell, "exercise")


@every_lesson
def test_has_two_to_four_exercises_with_folded_solutions(path):
    cells = LESSONS[path].cells
    exercises = [index for _, lesson, index in EXERCISES if lesson == path]
    assert 2 <= len(exercises) <= 4
    assert [n - 1 for n, cell in enumerate(cells) if tagged(cell, "solution")] == exercises
    assert all(folded(cells[index + 1]) for index in exercises)


@every_lesson
def test_closes_with_a_summary_the_symbols_further_reading_and_the_next_lesson(path):
    closing = LESSONS[path].cells[-1].source
    assert closing.startswith("## Summary")
    assert "### Symbols" in closing
    sources = re.findall(
        r"^- .*", closing.partition("### Further reading")[2].split("###")[0], re.M
    )
    assert 2 <= len(sources) <= 4
    assert all(re.search(r"\(\d{4}\)", source) for source in sources)
    if path != PATHS[-1]:
        assert f"({PATHS[PATHS.index(path) + 1].name})" in closing.partition("**Next:**")[2]


@every_lesson
def test_every_figure_is_shown_with_a_text_alternative(path):
    for cell in LESSONS[path].cells:
        assert "plt.show" not in cell.source
        if cell.cell_type == "code" and re.search(r"plt\.|\.plots?[.(]", cell.source):
            assert re.search(r'sw\.plots\.show\(\s*"\w', cell.source), cell.source


@every_lesson
def test_links_resolve(path):
    targets = re.findall(r"\]\((?!https://|#|attachment:)([^)#]+)", prose(path))
    assert [target for target in targets if not (path.parent / target).exists()] == []


def test_the_map_lists_every_lesson():
    rows = re.findall(r"^\| \[.+?\]\((.+?)\)", prose(PATHS[0]), re.M)
    assert rows == [path.name for path in PATHS[1:]]


def test_the_map_has_the_parts_and_the_short_path_of_the_outline():
    text = prose(PATHS[0])
    parts = re.findall(r"^\| \*\*(.+)\*\* .*\n\| \[?(\d\d)", text, re.M)
    assert {number: name for name, number in parts} == PARTS
    assert tuple(re.findall(r"^\| \[?(\d\d) · [^|]+★", text, re.M)) == ONE_DAY


@every_exercise
def test_the_untouched_stub_is_not_yet_attempted(name, path, index):
    verdict = verdict_on(LESSONS[path].cells[index].source, path, index)
    assert (verdict.name, verdict.status) == (name, "not yet attempted")


@every_exercise
def test_the_printed_solution_is_right(name, path, index):
    verdict = verdict_on(solution_of(path, index), path, index)
    assert (verdict.name, verdict.status) == (name, "right"), verdict


@every_exercise
def test_wrong_answers_get_their_hints(name, path, index):
    slips, solution = SLIPS[name], solution_of(path, index)
    assert slips
    for slip in slips:
        assert slip["replace"] in solution
        verdict = verdict_on(solution.replace(slip["replace"], slip["with"]), path, index)
        assert verdict.status == "wrong", slip
        assert slip["hint"] in verdict.message


@every_exercise
def test_a_nudge_comes_before_the_hint_and_a_function_draws_its_picture(name, path, index):
    exercise = all_exercises()[name]
    assert exercise.nudge not in ("", exercise.hint)
    if exercise.cases:
        ax = Figure().subplots()
        exercise.picture(exercise.solution, ax)
        assert ax.has_data()
        assert "<img" in verdict_on(solution_of(path, index), path, index).picture


@pytest.mark.parametrize("name", [name for name in SLIPS if all_exercises()[name].retired])
def test_old_copies_of_a_retired_exercise_still_get_their_hints(name):
    call = re.compile(rf'sw\.check\(\s*"{name}"')
    lessons = {path: path.read_text(encoding="utf-8") for path in RELEASES.glob("*/[0-9]*.txt")}
    path = next(path for path, text in lessons.items() if call.search(text))
    cells = CELL.split(lessons[path])[2::2]
    at = next(at for at, code in enumerate(cells) if call.search(code))
    check, solution = ast.unparse(ast.parse(cells[at]).body[-1]), cells[at + 1]
    for slip in SLIPS[name]:
        names = {}
        exec(f"{cells[0]}\n{solution.replace(slip['replace'], slip['with'])}", names)
        forget_tries()
        assert slip["hint"] in eval(check, names).message


@every_lesson
def test_a_price_is_not_taken_for_mathematics(path):
    """JupyterLab needs two backslashes before a dollar sign."""
    assert not re.search(r"(?<!\\)\\\$", prose(path))
