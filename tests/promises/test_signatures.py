"""A call that was written against a release means the same today."""

import json

import pytest
from promises.record import RELEASES, public_surface

# These were released as `(*paths, **options)` or `(**options)`, and accepted the arguments below.
FORWARDED = {
    "sw.Design.plot": ["*", "filled=True", "labels=True", "ax=None"],
    "sw.Detection.plot": ["*", "hazard=False", "max_distance=None", "ax=None"],
    "sw.Detectors.plot": ["*", "labels=False", "ax=None"],
    "sw.Detectors.write": ["path", "*", "comment=''", "overwrite=False"],
    "sw.Fit.plot": ["*", "ax=None"],
    "sw.Mask.plot": ["*", "covariate=None", "ax=None"],
    "sw.Mask.write": ["path", "*", "covariate=None", "overwrite=False"],
    "sw.Posterior.plot": ["*", "ax=None"],
    "sw.Survey.plot": ["*", "session=None", "corners=False", "ax=None"],
    "sw.Survey.write": ["captures", "detectors=None", "*", "overwrite=False"],
}


def by_position(arguments):
    stop = next((i for i, text in enumerate(arguments) if text[0] == "*"), len(arguments))
    return arguments[:stop]


def breaks(old, new):
    """Why a call with the `old` arguments could fail, or change its meaning, with the `new`."""
    if old is None or new is None:
        return [] if old == new else ["changed between a value and a function"]
    leading, has_rest = by_position(old), any(a[0] == "*" and a[1:2].isalpha() for a in old)
    moved = by_position(new)[: None if has_rest else len(leading)] != leading
    found = ["the order of arguments changed"] if moved else []
    found += [f"lost {text}" for text in old if text not in new and text != "*"]
    needed = [text for text in new if text not in old and "=" not in text and text[0] != "*"]
    return found + [f"now needs {text}" for text in needed]


@pytest.mark.parametrize("release", sorted(RELEASES.iterdir()), ids=lambda path: path.name)
def test_released_names_keep_their_arguments_in_order_with_their_defaults(release):
    released = json.loads((release / "signatures.json").read_text(encoding="utf-8"))
    released |= {name: real for name, real in FORWARDED.items() if "**options" in released[name]}
    today = public_surface()
    assert sorted(released.keys() - today.keys()) == []
    broken = {name: breaks(old, today[name]) for name, old in released.items()}
    assert {name: why for name, why in broken.items() if why} == {}


@pytest.mark.parametrize(
    ("new", "is_break"),
    [
        (["a", "b=1", "c=2", "*", "key=3", "more=4"], False),
        (["a", "b=1", "key=3"], False),
        (["a", "c=2", "b=1", "*", "key=3"], True),
        (["a", "b=2", "*", "key=3"], True),
        (["a", "*", "b=1", "key=3"], True),
        (["a", "b=1"], True),
        (["a", "b=1", "*", "key=3", "needed"], True),
        (None, True),
    ],
)
def test_what_counts_as_a_break(new, is_break):
    assert bool(breaks(["a", "b=1", "*", "key=3"], new)) == is_break
