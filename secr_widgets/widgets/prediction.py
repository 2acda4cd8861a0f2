"""A question to which the learner commits an answer, and the verdict once it has been tried."""

from html import escape

import ipywidgets

from secr_widgets.engine.common.validation import InputError
from secr_widgets.widgets.base import note, row, set_visible
from secr_widgets.widgets.question import Answers, Question, QuestionApp, radio_group, reply_html

_REVEAL = "Was my prediction right?"


class Prediction(QuestionApp):
    """`choices` to pick from, a `commit` button that locks the pick in, and `afresh` to undo it.

    With `tells`, the commitment brings up a button, `reveal`, that fills in the `verdict`.
    """

    def __init__(self, question: Question, answers: Answers, *, tells: bool = False) -> None:
        super().__init__(answers)
        self._question, self._tells = question, tells
        earlier = answers.recall(question)
        group, self.choices = radio_group("Predict.", question, earlier)
        self.commit = self._button("Commit to this answer", self._commit)
        self.reveal = self._button(_REVEAL, self._reveal)
        self.afresh = self._button("Predict again", self._start_afresh)
        self._reply, self.verdict = ipywidgets.HTML(), ipywidgets.HTML()
        self._show(group, self._reply, row(self.commit, self.reveal, self.afresh), self.verdict)
        self._present(earlier)

    @property
    def answer(self) -> str | None:
        """The option that was committed to; None until then."""
        return str(self.choices.value) if self.choices.disabled else None

    def _commit(self) -> None:
        if self.choices.value is None:
            raise InputError("Pick an answer first. A guess is fine.")
        self._answers.keep(self._question, self.choices.value)
        self._present(self.choices.value)

    def _start_afresh(self) -> None:
        self._answers.keep(self._question, None)
        self._present(None)

    def _reveal(self) -> None:
        self.verdict.value = _verdict(self._question, self.answer)

    def _present(self, answer: str | None) -> None:
        committed = answer is not None
        self.choices.value, self.choices.disabled = answer, committed
        set_visible(self.commit, not committed)
        set_visible(self.afresh, committed)
        set_visible(self.reveal, committed and self._tells)
        said = f"You predicted: <b>{escape((answer or '').rstrip('.'))}</b>. Now try it below."
        self._reply.value = f'<div role="status">{said}</div>' if committed else ""
        self.verdict.value = ""
        self._pass_on_note()

    def __repr__(self) -> str:
        return f"Predict: {self._question.text} ({' / '.join(self._question.options)})"


class Outcome(QuestionApp):
    """A button, `reveal`, that looks up the learner's prediction and fills in the `verdict`."""

    def __init__(self, question: Question, answers: Answers) -> None:
        super().__init__(answers)
        self._question = question
        self.reveal = self._button(_REVEAL, self._reveal)
        self.verdict = ipywidgets.HTML()
        self._show(row(self.reveal), self.verdict)

    def _reveal(self) -> None:
        self.verdict.value = _verdict(self._question, self._answers.recall(self._question))
        self._pass_on_note()

    def __repr__(self) -> str:
        return f"Outcome: {self._question.text}"


def _verdict(question: Question, answer: str | None) -> str:
    if answer is None:
        return note("Commit to a prediction in the question above first. A guess is fine.")
    said = f"You predicted: {_sentence(answer)}"
    if answer == question.right:
        return reply_html(True, "Your prediction was right.", said, question.replies[answer])
    right = f"The answer: {_sentence(str(question.right))}"
    return reply_html(False, "Your prediction was wrong.", said, question.replies[answer], right)


def _sentence(option: str) -> str:
    return option if option.endswith((".", "?", "!")) else f"{option}."
