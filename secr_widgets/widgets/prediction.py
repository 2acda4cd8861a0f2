"""A question to which the learner commits an answer before trying it out."""

from collections.abc import Iterable
from html import escape

import ipywidgets

from secr_widgets.engine.common.validation import InputError
from secr_widgets.widgets.base import App, row


class Prediction(App):
    """`choices` to pick from, and a `commit` button that locks the pick in."""

    def __init__(self, question: str, options: list[str]) -> None:
        super().__init__()
        self._question = question
        self.choices = ipywidgets.RadioButtons(
            options=options, value=None, layout={"width": "auto"}
        )
        self.commit = self._button("Commit to this answer", self._commit)
        self._reply = ipywidgets.HTML()
        heading = ipywidgets.HTML(f"<b>Predict.</b> {escape(question)}")
        self._show(heading, self.choices, row(self.commit, self._reply))
        self.layout.border_left = "4px solid var(--jp-brand-color1, #1976d2)"
        self.layout.padding = "4px 10px"

    @property
    def answer(self) -> str | None:
        """The option that was committed to; None until then."""
        return str(self.choices.value) if self.choices.disabled else None

    def _commit(self) -> None:
        if self.choices.value is None:
            raise InputError("Pick an answer first. A guess is fine.")
        self.choices.disabled = True
        self.commit.layout.display = "none"
        self._reply.value = f"You predicted: <b>{escape(self.choices.value)}</b>. Now try it below."

    def __repr__(self) -> str:
        return f"Predict: {self._question} ({' / '.join(self.choices.options)})"


def predict(question: str, options: Iterable[str]) -> Prediction:
    """Ask `question`, and have the learner commit to one of `options`. Nothing is marked.

    >>> predict("Will the estimate rise?", ["Yes", "No"])
    Predict: Will the estimate rise? (Yes / No)
    """
    if not isinstance(question, str) or not question.strip():
        raise InputError(f"question must be some text; got {question!r}.")
    is_list = isinstance(options, Iterable) and not isinstance(options, str)
    answers = [str(option) for option in options] if is_list else []
    if len(answers) < 2 or len(set(answers)) < len(answers):
        raise InputError(f"options must list two or more answers, all different; got {options!r}.")
    return Prediction(question, answers)
