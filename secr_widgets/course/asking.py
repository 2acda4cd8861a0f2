"""Put a question to the learner, and remember the answer."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from secr_widgets.course.questions import all_predictions, question_bank
from secr_widgets.course.record import current_record
from secr_widgets.engine.common.validation import InputError, choice
from secr_widgets.widgets.prediction import Outcome, Prediction
from secr_widgets.widgets.question import Question
from secr_widgets.widgets.review import Review


class _RecordedAnswers:
    """Choices in one section of the record: the latest, and all that were tried, in order."""

    def __init__(self, section: str) -> None:
        self._record, self._section = current_record(), section

    def recall(self, question: Question) -> str | None:
        entry = self._record.get(self._section).get(question.name, {})
        answer = question.reworded(entry.get("answer"))
        return str(answer) if answer in question.replies else None

    def keep(self, question: Question, answer: str | None) -> None:
        tried = self._record.get(self._section).get(question.name, {}).get("tried", [])
        if answer is not None and answer not in map(question.reworded, tried):
            tried.append(answer)
        self._record.set(self._section, question.name, {"answer": answer, "tried": tried})

    def take_note(self) -> str:
        return self._record.take_note()


def ask(name: str) -> Prediction:
    """Show one of the course's prediction questions, and have the learner commit to an answer.

    The answer is saved in the learner's progress file. Whether it was right is not revealed until
    `outcome` is used, so that the learner can first try it out.

    Parameters
    ----------
    name : str
        The name of the question, which starts with the number of its lesson.

    Returns
    -------
    Prediction
        A widget, which is shown if it is the last line of a cell. Its `answer` is the option that
        the learner has committed to, or None.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> prediction = sw.ask("02-within-sigma")
    >>> prediction.choices.options
    ('About 40%', 'About 68%', 'All of it, or nearly all')
    """
    return Prediction(_prediction(name), _RecordedAnswers("predictions"))


def outcome(name: str) -> Outcome:
    """Show a button that tells the learner whether a prediction was right, and why.

    Parameters
    ----------
    name : str
        The name of the question, as it was given to `ask`.

    Returns
    -------
    Outcome
        A widget, which is shown if it is the last line of a cell. It looks up the learner's answer
        when its button is pressed.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> outcome = sw.outcome("02-within-sigma")
    >>> outcome.reveal.description
    'Was my prediction right?'
    """
    return Outcome(_prediction(name), _RecordedAnswers("predictions"))


def review(lesson: str | int) -> Review:
    """Show the multiple-choice questions that close a lesson.

    Each choice gets its reply at once, and is saved in the learner's progress file.

    Parameters
    ----------
    lesson : str or int
        The number of the lesson, such as "03" or 3.

    Returns
    -------
    Review
        A widget, which is shown if it is the last line of a cell.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> len(sw.review("03").choices)  # The number of questions
    3
    """
    bank = question_bank()
    number = choice("lesson", f"{lesson:02}" if isinstance(lesson, int) else lesson, bank)
    return Review(bank[number].review, _RecordedAnswers("reviews"))


def predict(
    question: str,
    options: Iterable[str],
    *,
    answer: str | None = None,
    replies: Mapping[str, str] | None = None,
) -> Prediction:
    """Ask a question of your own, and have the learner commit to an answer.

    Use it to add a prediction to a lesson without editing the course's files of questions. The
    learner's answer is saved in their progress file, under the text of the question.

    Parameters
    ----------
    question : str
        The text of the question.
    options : list of str
        Two or more different answers to choose from.
    answer : str, optional
        The option that is right. If it is given, a button tells the learner whether the prediction
        was right, once they have committed to one.
    replies : dict of str, optional
        For any of the options, the explanation that the button gives to a learner who chose it.
        This needs `answer` too.

    Returns
    -------
    Prediction
        A widget, which is shown if it is the last line of a cell. Its `answer` is the option that
        the learner has committed to, or None.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> sw.predict("Will the estimate rise?", ["Yes", "No"], answer="No")
    Predict: Will the estimate rise? (Yes / No)
    """
    if not isinstance(question, str) or not question.strip():
        raise InputError(f"question must be some text; got {question!r}.")
    is_list = isinstance(options, Iterable) and not isinstance(options, str)
    texts = [str(option) for option in options] if is_list else []
    if len(texts) < 2 or len(set(texts)) < len(texts):
        raise InputError(f"options must list two or more answers, all different; got {options!r}.")
    if replies is not None and not isinstance(replies, Mapping):
        raise InputError(f"replies must be a dict from option to reply; got {replies!r}.")

    said = dict.fromkeys(texts, "")
    asked = Question(name=f"text: {question}", text=question, replies=said)
    if answer is not None:
        asked = replace(asked, right=choice("answer", str(answer), texts))
    else:
        for known in all_predictions().values():
            wordings = [(known.text, tuple(known.options)), *known.released]
            if any(text == question and set(own) == set(texts) for text, own in wordings):
                today = {option: str(known.reworded(option)) for option in texts}
                said |= {option: known.replies[today[option]] for option in texts}
                right = next(option for option in texts if today[option] == known.right)
                other = ((known.text, tuple(today.values())),)
                asked = replace(known, text=question, replies=said, right=right, released=other)
    if replies and asked.right is None:
        raise InputError("replies are shown with the verdict: give the right option as answer too.")
    for option, reply in (replies or {}).items():
        said[choice("Each key of replies", str(option), texts)] = str(reply)
    return Prediction(asked, _RecordedAnswers("predictions"), tells=asked.right is not None)


def _prediction(name: str) -> Question:
    predictions = all_predictions()
    return predictions[choice("The prediction's name", name, predictions)]
