"""Keep the functions that make up the learner's own estimator, as each one passes."""

import ast
import inspect
import textwrap

from secr_widgets.course.exercise import Function
from secr_widgets.course.record import current_record

PARTS = {
    "half_normal": "02",
    "p_detected": "03",
    "estimate_density": "03",
    "history_chance": "04",
    "log_likelihood": "05",
    "my_score": "06",
}
"""The exercises that chain into the estimator, and the lesson that sets each."""

passed: dict[str, Function] = {}
"""The parts that have passed in this kernel."""


def keep(name: str, function: Function) -> None:
    """Remember a function that has passed, if it is a part and is not the course's own."""
    if name not in PARTS or str(getattr(function, "__module__", "")).startswith("secr_widgets."):
        return
    passed[name] = function
    if source := source_of(name, function):
        current_record().set("functions", name, {"source": source})


def source_of(name: str, function: Function) -> str:
    """Code that defines `function` under `name`; empty if Python cannot find it."""
    try:
        text = textwrap.dedent(inspect.getsource(function)).rstrip()
        tree = ast.parse(text)
    except Exception:  # `inspect` has many ways to fail, and none should cost the learner a pass.
        return ""
    if getattr(function, "__name__", "") == "<lambda>":
        found = [node for node in ast.walk(tree) if isinstance(node, ast.Lambda)]
        return f"{name} = {ast.unparse(found[0])}" if len(found) == 1 else ""
    if not tree.body or not isinstance(definition := tree.body[0], ast.FunctionDef):
        return ""
    return text if definition.name == name else f"{text}\n{name} = {definition.name}"
