"""Everything public has a numpydoc docstring and a signature that a student can read.

`test_docs.py` runs the examples.
"""

import dataclasses
import importlib
import inspect
import pkgutil
import re

import pytest
from numpydoc import validate
from numpydoc.docscrape import get_doc_object
from promises.record import ROOTS, members, ours

import secr_widgets as sw

# The classes that users receive as results, but never make or import.
RESULTS = {
    *("ImportLog", "CameraStudy", "ClosureTest", "Cost", "CostAndPower", "DataCheck", "Expected"),
    *("GoodnessOfFit", "Influence", "MySecr", "NeonStudy", "OptimalSpacing", "Progress"),
    *("Report", "SimulatedPower", "SuggestedModels", "TrafficLight", "Truth", "Verdict"),
}
# These carry out a published method, so they must cite it.
METHODS = {
    *("fit", "log_likelihood", "Detection", "effective_sampling_area", "detection_probability"),
    *("centre_posterior", "aic_table", "model_average", "sample_posterior", "Variation"),
    *("mmdm", "strip_density", "simulate_survey", "discretize", "polygons", "transects"),
    *("Design", "Design.optimal_spacing", "Design.optimise", "power", "change_interval"),
    *("Fit.log_likelihood_at", "Fit.abundance", "Fit.goodness_of_fit", "Fit.closure_test"),
    *("Fit.density_surface", "Fit.profile_interval"),
}
# We put the summary on the line of the opening quotes, and do not insist on these sections.
NOT_REQUIRED = {"GL01", "ES01", "SA01"}
LONGEST_ANNOTATION = 60


def modules():
    found = pkgutil.walk_packages(sw.__path__, "secr_widgets.")
    return [importlib.import_module(module.name) for module in found]


def documented(name, thing):
    """Yield this function or class, and every public method and property under it."""
    if inspect.ismodule(thing):
        for member in thing.__all__:
            yield from documented(f"{name}.{member}", getattr(thing, member))
    elif callable(thing):
        yield name.removeprefix("sw."), thing
        for member in members(thing) if inspect.isclass(thing) else ():
            value = inspect.getattr_static(thing, member, None)
            if hasattr(value, "fget") or hasattr(value, "attrname"):
                yield f"{name}.{member}".removeprefix("sw."), value
            elif inspect.isroutine(value) and ours(getattr(thing, member)):
                yield f"{name}.{member}".removeprefix("sw."), getattr(thing, member)


def public_objects():
    """Map each name to its object. An inherited method appears only once."""
    results = {
        f"{module.__name__.rpartition('.')[2]}.{name}": thing
        for module in modules()
        for name, thing in vars(module).items()
        if name in RESULTS and thing.__module__ == module.__name__
    }
    names = {}
    for root in (ROOTS | results).items():
        for name, thing in documented(*root):
            names.setdefault(getattr(thing, "__func__", thing), (name, thing))
    return dict(names.values())


PUBLIC = public_objects()
CALLABLE = {name: thing for name, thing in PUBLIC.items() if callable(thing)}


def is_error(thing):
    return inspect.isclass(thing) and issubclass(thing, Exception)


def complaints(thing):
    """List what numpydoc finds wrong with a docstring."""
    docstring = get_doc_object(thing)
    found = dict(validate.validate(docstring)["errors"])
    if inspect.isclass(thing) and not is_error(thing) and docstring["Attributes"]:
        # A result lists its fields as attributes, since users do not pass them.
        described = docstring["Attributes"] + docstring["Parameters"]
        listed = {name.strip() for entry in described for name in entry.name.split(",")}
        if listed >= set(inspect.signature(thing).parameters):
            found.pop("PR01", None)
    if any(entry.name.startswith("**") for entry in docstring["Parameters"]):
        # "Other Parameters" lists the keywords that such an argument takes.
        keywords = {entry.name for entry in docstring["Other Parameters"]}
        if set(re.findall(r"'(.+?)'", found.get("PR02", ""))) <= keywords:
            found.pop("PR02", None)
    if is_error(thing):
        found.pop("PR01", None)
    return [f"{code}: {text}" for code, text in found.items() if code not in NOT_REQUIRED]


@pytest.mark.parametrize("name", CALLABLE)
def test_numpydoc_accepts_the_docstring(name):
    assert complaints(CALLABLE[name]) == []
    assert ">>>" in CALLABLE[name].__doc__


@pytest.mark.parametrize("name", sorted(set(PUBLIC) - set(CALLABLE)))
def test_a_property_says_what_it_is(name):
    assert re.match(r"[A-Z`].*\.$", inspect.getdoc(PUBLIC[name]).partition("\n")[0])


@pytest.mark.parametrize(
    "name", [name for name, thing in CALLABLE.items() if dataclasses.is_dataclass(thing)]
)
def test_every_field_is_described(name):
    docstring = get_doc_object(CALLABLE[name])
    described = docstring["Attributes"] + docstring["Parameters"]
    listed = {name.strip() for entry in described for name in entry.name.split(",")}
    fields = {field.name for field in dataclasses.fields(CALLABLE[name])}
    assert {field for field in fields if not field.startswith("_")} <= listed


@pytest.mark.parametrize("name", [name for name, thing in CALLABLE.items() if not is_error(thing)])
def test_the_signature_is_readable(name):
    signature = inspect.signature(CALLABLE[name])
    assert [each for each in signature.parameters if each.startswith("_")] == []
    assert re.findall(r"\b(?:secr_widgets|numpy|pandas|collections)\.[\w.]+", str(signature)) == []
    assert not re.search(r" at 0x", str(signature))
    annotations = [str(each.annotation) for each in signature.parameters.values()]
    assert [text for text in annotations if len(text) > LONGEST_ANNOTATION] == []


@pytest.mark.parametrize("name", sorted(METHODS))
def test_a_published_method_is_cited(name):
    assert re.search(r"\b(19|20)\d\d\b", " ".join(get_doc_object(PUBLIC[name])["References"]))


def test_every_listed_result_exists():
    assert {name.partition(".")[2] for name in PUBLIC} >= RESULTS


def test_a_missing_argument_is_noticed():
    def area(width, height):
        """Return the area of a rectangle.

        Parameters
        ----------
        width : float
            The width in metres.
        """
        return width * height

    assert [text[:4] for text in complaints(area)] == ["PR01", "RT01", "EX01"]
