"""The questions that close a lesson. Each choice is answered at once."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import ipywidgets

from secr_widgets.widgets.question import Answers, Question, QuestionApp, radio_group, reply_html


class Review(QuestionApp):
    """For each question, radio buttons in `choices` and the reply to the pick in `verdicts`."""

    def __init__(self, questions: Sequence[Question], answers: Answers) -> None:
        super().__init__(answers)
        self._questions = questions
        self.choices: list[Any] = []
        self.verdicts: list[Any] = []
        parts = []
        for index, question in enumerate(questions):
            origin = f" From lesson {question.earlier}." if question.earlier else ""
            earlier = answers.recall(question)
            group, choices = radio_group(f"{index + 1}.{origin}", question, earlier)
            choices.observe(self._callback(partial(self._answer, index)), "value")
            self.choices.append(choices)
            self.verdicts.append(ipywidgets.HTML(_verdict(question, earlier)))
            parts += [group, self.verdicts[-1]]
        self._show(*parts)
        self._pass_on_note()

    def _answer(self, index: int) -> None:
        question, answer = self._questions[index], self.choices[index].value
        self.verdicts[index].value = _verdict(question, answer)
        self._answers.keep(question, answer)
        self._pass_on_note()

    def __repr__(self) -> str:
        return "\n".join(f"{n}. {question.text}" for n, question in enumerate(self._questions, 1))


def _verdict(question: Question, answer: str | None) -> str:
    if answer is None:
        return ""
    if answer == question.right:
        return reply_html(True, "Right.", question.replies[answer])
    return reply_html(False, "Not quite. Have another go.", question.replies[answer])
