"""From the arguments `model=` and `fixed=` to the terms of each parameter's linear predictor."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from secr_widgets.engine.common.validation import InputError, choice, number, positive
from secr_widgets.inference.model.formulas import Factor, parse, tidy
from secr_widgets.inference.model.links import PROBABILITIES, link_of
from secr_widgets.inference.model.names import Names
from secr_widgets.inference.model.predictors import Predictor
from secr_widgets.inference.model.strata import Stratum
from secr_widgets.inference.model.variables import Variable


def by_parameter(
    argument: str, given: object, detectfn: str, parameters: Sequence[str], example: str
) -> dict[str, object]:
    """Check that an argument is a dict whose keys are parameters of the model."""
    if not isinstance(given, Mapping | None):
        raise InputError(f"{argument} must be a dict such as {example}; got {given!r}.")
    each = f"With {detectfn}, each key of {argument}"
    return {choice(each, key, parameters): value for key, value in (given or {}).items()}


def predictor_of(
    parameter: str, given: object, fixed: object, names: Names, strata: Sequence[Stratum]
) -> Predictor:
    """Read one parameter's formula, or its fixed value."""
    where = f"model[{parameter!r}]"
    text = tidy(where, given, names.all)  # type: ignore[arg-type]
    if fixed is not None:
        if text:
            raise InputError(f"{parameter} is both fixed and in model: take it out of one of them.")
        value = positive(f"fixed[{parameter!r}]", fixed)
        number(f"fixed[{parameter!r}]", value, 0, 1 if parameter in PROBABILITIES else float("inf"))
        return Predictor(parameter, offset=link_of(parameter, value))
    meaning = partial(names.meaning, parameter)
    formula = parse(where, text, names.all, meaning)
    axes = {name: meaning(name)[0] for name in formula.symbols}
    # A random effect needs no column in the design matrix. Nor does h2 in pmix's formula,
    # because pmix is already the contrast between the two classes.
    apart = [
        n for n, axis in axes.items() if axis == "random" or (parameter, axis) == ("pmix", "class")
    ]
    terms = []
    for term in formula.terms:
        if any(
            axes[n] == "random" and (len(term) > 1 or not f.plain) for f in term for n in f.names
        ):
            raise InputError(f'{where}: lognormal can only be added, as in "trail + lognormal".')
        terms.append(tuple(factor for factor in term if factor.names[0] not in apart))
    symbols = {name: symbol for name, symbol in formula.symbols.items() if name not in apart}
    nested = _nested(terms)
    variables = {
        name: Variable.of(name, *meaning(name), strata, name in nested) for name in symbols
    }
    for factor in (factor for term in terms for factor in term if not factor.plain):
        if factors := [name for name in factor.names if name in apart or variables[name].levels]:
            raise InputError(
                f"{where}: {factor.label} needs numbers, but {factors[0]} is a factor."
            )
    ordered = _in_order([term for term in dict.fromkeys(terms) if term], parameter)
    return Predictor(
        parameter,
        replace(formula, terms=ordered, symbols=symbols),
        variables,
        "random" in axes.values(),
    )


def _nested(terms: list[tuple[Factor, ...]]) -> set[str]:
    """The names at each of whose levels R fits a slope: `a` in "a:b", when "b" is not a term."""
    present = set(map(frozenset, terms))
    found = {
        factor.names[0]
        for term in terms
        for factor in term
        if len(term) > 1 and frozenset(term) - {factor} not in present
    }
    return found - {name for term in terms for f in term if not f.plain for name in f.names}


def _in_order(terms: list[tuple[Factor, ...]], parameter: str) -> tuple[tuple[Factor, ...], ...]:
    """The terms as typed, simplest first; but session always leads, and b comes before h2."""
    labels = [":".join(factor.label for factor in term) for term in terms]
    rank = {label: float(at) for at, label in enumerate(labels)} | {"session": -1.0}
    if parameter != "D" and rank.get("h2", len(terms)) < rank.get("b", -1):
        rank["b"] = rank["h2"] - 0.5
    return tuple(terms[at] for at in sorted(range(len(terms)), key=lambda at: rank[labels[at]]))
