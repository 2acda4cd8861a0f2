"""Files in and out. Read `surveys/reading.py` first.

`tables` turns any file into named columns. `maps`, `surveys` and `cameras` give those their
meaning. `datasets.py` fetches published surveys.
"""

from secr_widgets.io.surveys import writing  # noqa: F401  (gives data their `write` method)
