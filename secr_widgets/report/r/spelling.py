"""Names that R reads as they are meant, for sessions, covariates and the levels of factors."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from secr_widgets.engine.common.display import RCall
from secr_widgets.engine.data.session import covariates_of
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.names import OWNERS
from secr_widgets.inference.model.variables import Variable
from secr_widgets.io.surveys.r_calls import in_r, r_call

RESERVED = re.findall(
    r"\w+",
    """b B bk Bk bn bkn bkc Bkc k K t T tt ts tcov kcov g x y x2 y2 xy h2 h3 session Session D F
    if else repeat while function for in next break TRUE FALSE NULL Inf NaN NA noneuc""",
)
"""secr's own terms, and R's own words."""
NOT_TEXT = re.compile(r"T|F|TRUE|FALSE|true|false|True|False|NA|(?i:nan|inf|infinity)")
"""What R takes for a logical value or a number when it reads a table."""


def words_for(texts: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """A different word of letters, digits and underscores for each text."""
    used, words = set(taken), []
    for text in texts:
        ascii_only = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        word = re.sub(r"[^\w.]+", "_", ascii_only).strip("_")
        word = word if word[:1].isalpha() else f"X{word}"
        while word in used:
            word += "_"
        used.add(word)
        words.append(word)
    return words


def in_sorted_order(names: Sequence[str]) -> list[str]:
    """The names, numbered if need be so that R's sorting keeps their order in any language."""
    whole = all(re.fullmatch(r"[1-9]\d{0,8}", name) for name in names)
    if whole and list(names) == sorted(names) == sorted(names, key=int):
        return list(names)
    words = words_for(names)
    if len(names) == 1:
        return words
    width = len(str(len(names)))
    return [f"{at:0{width}}_{word}" for at, word in enumerate(words, 1)]


def level_words(levels: Sequence[str], axis: str) -> list[str]:
    """The levels of a factor as they are written. Whole numbers and plain words do not change."""
    if all(re.fullmatch(r"0|[1-9]\d{0,4}", level) for level in levels):
        return list(levels)
    # All the animals are in one file, so a sex of F is text as long as some other animal has an M.
    safe = axis == "animal" and "NA" not in levels and not all(map(NOT_TEXT.fullmatch, levels))
    return words_for(
        f"{level}." if NOT_TEXT.fullmatch(level) and not safe else level for level in levels
    )


class Spelling:
    """How the script and its files spell the names in one model and its data."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.variables = {
            (variable.axis, variable.covariate): variable
            for predictor in model.predictors.values()
            for variable in predictor.variables.values()
            if variable.covariate
        }
        """The covariates that are in the model, by axis and name."""
        own = {stratum.session.name: 0 for stratum in model.strata}
        self.sessions = dict(zip(own, in_sorted_order(list(own)), strict=True))
        keys = dict.fromkeys(self.variables)
        for stratum in model.strata:
            for axis in OWNERS:
                cells = axis == "cell"
                table = stratum.mask.covariates if cells else covariates_of(stratum.session, axis)
                keys |= {(axis, str(name)): None for name in table}
        words = words_for((name for _, name in keys), RESERVED)
        self.covariates = dict(zip(keys, words, strict=True))

    def name(self, variable: Variable) -> str:
        """A variable's name in a formula."""
        if variable.covariate:
            return self.covariates[variable.axis, variable.covariate]
        if variable.name == "g" and self._model.conditional:  # secr has no groups there.
            return self.covariates["animal", str(self._model.group_column)]
        return variable.name

    def levels(self, variable: Variable) -> list[str]:
        """The levels of a factor, in the order in which it codes them."""
        if variable.covariate:
            return level_words(variable.levels, variable.axis)
        if variable.name == "session":
            return list(self.sessions.values())
        if variable.name == "h2":
            return level_words(self._model.classes, "animal")
        return level_words(variable.levels, "animal")

    def value(self, variable: Variable, value: float) -> RCall:
        """One coded value, as R should have it."""
        if variable.axis == "response":
            return RCall(in_r(bool(value)))
        if not variable.levels:
            return RCall(f"{value:.8g}")
        levels = self.levels(variable)
        return r_call("factor", levels[int(value)], levels=levels)
