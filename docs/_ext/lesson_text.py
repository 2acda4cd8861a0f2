"""Write the interactive parts of a lesson as MyST Markdown: questions, hints and folds."""

import re

from secr_widgets.course.exercises import all_exercises
from secr_widgets.course.questions import all_predictions, question_bank
from secr_widgets.widgets.question import Question

QUESTION = re.compile(r'(?:#.*\n)*sw\.(ask|outcome|review)\("([\w-]+)"\)\s*')
CHECK = re.compile(r'^sw\.check\(\s*"(\w+)"', re.MULTILINE)
DETAILS = re.compile(r"<details>\s*<summary>(.*?)</summary>(.*?)</details>", re.DOTALL)
DISPLAY_IN_A_LINE = re.compile(r"(?<=\S )\$\$(.+?)\$\$")
MANUAL = {
    "The glossary in the project's manual": "The [glossary](../glossary.md)",
    """"Beyond this course" in the library's manual (`docs/beyond.md` in its source)""": (
        "[Beyond this course](../beyond.md)"
    ),
}
"""A learner's copy of a lesson can only name a page of the manual, but the site can link to it."""


def prose(source: str) -> str:
    """A Markdown cell, with MyST's folds and mathematics, and with links to the manual."""
    source = source.replace(r"\\$", r"\$")  # Jupyter needs two backslashes for a dollar sign.
    source = DISPLAY_IN_A_LINE.sub(r"$\\displaystyle \1$", source)
    for words, link in MANUAL.items():
        source = source.replace(words, link)
    return DETAILS.sub(lambda found: _fold(re.sub("</?b>", "", found[1]), found[2]), source)


def questions(code: str) -> str | None:
    """The text that stands for a cell which asks or answers questions. None for any other cell."""
    found = QUESTION.fullmatch(code)
    if not found:
        return None
    function, name = found.groups()
    if function == "ask":
        return _block("admonition", "Predict", _asked(all_predictions()[name]), "tip")
    if function == "outcome":
        return _fold("Was my prediction right?", _answered(all_predictions()[name]))
    return "\n\n".join(
        f"**Question {number}.** {_asked(question)}\n\n"
        + _fold(f"Answer to question {number}", _answered(question))
        for number, question in enumerate(question_bank()[name].review, 1)
    )


def hint(code: str) -> str:
    """The folded hint for the exercise that this cell checks."""
    (name,) = CHECK.findall(code)
    return _fold("Hint", plain(all_exercises()[name].hint))


def note(text: str) -> str:
    """A box that is about the page, and not part of the lesson."""
    return _block("admonition", "About this page", text, "note")


def plain(text: str) -> str:
    """Text in which nothing is read as Markdown."""
    return re.sub(r"([\\`*_\[\]<>$#&{}|~])", r"\\\1", text)


def _asked(question: Question) -> str:
    options = (f"{number}. {plain(text)}" for number, text in enumerate(question.options, 1))
    return plain(question.text) + "\n\n" + "\n".join(options)


def _answered(question: Question) -> str:
    return "\n".join(
        f"{number}. **{'Right' if option == question.right else 'Not right'}:** "
        f"“{plain(option)}”. {plain(reply)}"
        for number, (option, reply) in enumerate(question.replies.items(), 1)
    )


def _fold(title: str, body: str) -> str:
    return f"`````{{dropdown}} {title}\n\n{body.strip()}\n`````"


def _block(directive: str, title: str, body: str, style: str) -> str:
    return f"`````{{{directive}}} {title}\n:class: {style}\n\n{body}\n`````"
