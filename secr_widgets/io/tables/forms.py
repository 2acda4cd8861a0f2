"""The columns of each kind of file, and the names by which they are known."""

from secr_widgets.io.tables.columns import DETECTOR, SESSION, Form, X, Y

CAPTURES = Form(
    "session, animal, occasion, then a detector or x and y",
    {
        "session": [SESSION],
        "animal": [r"(animal|individual|indiv|ind)(id|no|name)?", "id", "tag(id|no)?"],
        "occasion": [r"(occasion|occ)(id|no|number)?", "so"],
        "detector": [DETECTOR],
        "x": [X],
        "y": [Y],
        "removed": ["removed"],
    },
    enough=[{"animal", "occasion", "detector"}, {"animal", "occasion", "x", "y"}],
    order=["session", "animal", "occasion", "detector"],
    numeric=["occasion"],
)
DETECTORS = Form(
    "detector, x and y",
    {
        "detector": [DETECTOR, "(poly|polygon|transect)?id", "(site|point)(id)?|name|index"],
        "x": ["x", X],
        "y": ["y", Y],
        "session": [SESSION],
    },
    enough=[{"x", "y"}],
    order=["detector", "x", "y"],
    numeric=["x", "y"],
)
POINTS = Form(
    "x and y",
    {"x": ["x", X], "y": ["y", Y]},
    enough=[{"x", "y"}],
    order=["x", "y"],
    numeric=["x", "y"],
)
