"""What a name in a formula means: a built-in term, or a covariate of one kind."""

from collections.abc import Sequence
from dataclasses import dataclass

from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError, suggestion
from secr_widgets.engine.data.session import covariates_of
from secr_widgets.inference.model.strata import Stratum

RESPONSES = ("b", "B", "bk", "Bk")
BUILT_IN = {
    **dict.fromkeys(("session", "Session", "g"), "session"),
    **dict.fromkeys(("t", "T"), "occasion"),
    **dict.fromkeys(RESPONSES, "response"),
    **dict.fromkeys(("x", "y"), "cell"),
    "h2": "class",
    "lognormal": "random",
}
"""The *axis* of each built-in term, which is what the term varies over."""
OWNERS = {
    "session": "the sessions",
    "occasion": "the occasions",
    "detector": "the detectors",
    "varying": "the detectors by occasion",
    "animal": "the animals",
    "cell": "the mask",
}
RESERVED = ("session", "b", "h2", "lognormal")
"""These are the built-in terms even where a covariate has the same name."""


def axes_of(parameter: str) -> tuple[str, ...]:
    """What a parameter may vary over."""
    detection = ("session", "occasion", "detector", "varying", "animal", "response", "class")
    own = {"D": ("session", "cell"), "pmix": ("session", "class"), "z": detection, "w": detection}
    own["resistance"] = ("cell",)
    return own.get(parameter, (*detection, "random"))


@dataclass(frozen=True)
class Names:
    """The `covariates` that a survey and its masks have, by axis."""

    covariates: dict[str, list[str]]
    conditional: bool
    grouped: bool

    @classmethod
    def of(cls, strata: Sequence[Stratum], conditional: bool) -> "Names":
        """Gather them from every stratum."""
        found: dict[str, list[str]] = {}
        for axis in OWNERS:
            tables = (
                s.mask.covariates if axis == "cell" else covariates_of(s.session, axis)
                for s in strata
            )
            found[axis] = list({str(name): 0 for table in tables for name in table})
        found["detector"] = [name for name in found["detector"] if name not in found["varying"]]
        return cls(found, conditional, bool(strata[0].group))

    @property
    def all(self) -> list[str]:
        """Every name, whatever it may be used for."""
        return [*BUILT_IN, *(name for names in self.covariates.values() for name in names)]

    def meaning(self, parameter: str, name: str) -> tuple[str, str | None]:
        """The axis of a name in this parameter's formula, and its covariate; None if built in."""
        allowed = axes_of(parameter)
        built_in = BUILT_IN.get(name) in allowed and (name != "g" or self.grouped)
        axes = [axis for axis in allowed if name in self.covariates.get(axis, ())]
        usable = [axis for axis in axes if axis != "animal" or self.conditional]
        if built_in and (name in RESERVED or not usable):
            return BUILT_IN[name], None
        if "cell" in usable or len(usable) + built_in == 1:
            return usable[-1], name
        if usable:
            senses = [
                *(f"a covariate of {OWNERS[a]}" for a in usable),
                *["a built-in term"] * built_in,
            ]
            raise InputError(
                f"{name!r} is {' and '.join(senses)}: rename a covariate, to tell them apart."
            )
        alike = [other for other in self.covariates["cell"] if other.lower() == name.lower()]
        if "cell" in allowed and len(alike) == 1 and name not in self.all:
            return "cell", alike[0]
        raise InputError(self._why_not(parameter, name))

    def _why_not(self, parameter: str, name: str) -> str:
        allowed = axes_of(parameter)
        owners = [axis for axis, names in self.covariates.items() if name in names]
        if name == "g" and parameter != "resistance":
            return 'The term g needs groups: name an animal covariate, as in groups="sex".'
        if "animal" in owners and parameter != "resistance":
            by_class = f'classes="{name}" with the term h2, or ' * (parameter != "D")
            return (
                f"{name} is a covariate of the animals, and is unknown for those that were missed. "
                + "Use conditional=True, which derives density from the animals caught. "
                * ("animal" in allowed)
                + f'If it is a class such as sex, use {by_class}groups="{name}" with the term g.'
            )
        terms = [term for term, axis in BUILT_IN.items() if axis in allowed]
        covariates = [name for axis in allowed for name in self.covariates.get(axis, ())]
        choices = f"{parameter} may have the terms {', '.join(terms)}"
        choices += f"; and the covariates {listed(covariates, 30)}." if covariates else "."
        if owners:
            return (
                f"{name} is a covariate of {OWNERS[owners[0]]}, on which {parameter} cannot "
                f"depend. {choices}"
            )
        if name in BUILT_IN:
            return f"{parameter} cannot depend on {name}. {choices}"
        cased = [other for other in (*covariates, *terms) if other.lower() == name.lower()]
        near = f" Terms are case-sensitive: did you mean {cased[0]!r}?" if cased else ""
        near = near or suggestion(name, [*covariates, *terms], 0.6)
        adder = "mask" if "cell" in allowed else "survey"
        return (
            f"There is no covariate {name!r}, and no term of that name.{near} {choices} Add a "
            f"covariate with {adder}.with_covariates{', and pass that mask' * (adder == 'mask')}."
        )
