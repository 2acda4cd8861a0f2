"""Covariates from the columns that camera tables have to spare, however untidy they are."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from secr_widgets.engine.common.validation import InputError
from secr_widgets.io.tables.cells import MISSING, Table, is_quantity
from secr_widgets.io.tables.tokens import Row

TAGS = ("deploymenttags", "deploymentgroups", "observationtags")
"""Camtrap DP's columns of the form key:value|key:value."""


def typed(table: Table, texts: Sequence[str]) -> "pd.Series[Any]":
    """Numbers if all the texts that are not gaps are numbers; otherwise text."""
    known = set(texts) - MISSING
    try:
        if known and all(map(is_quantity, known)):
            figures = {text: table.number(Row(0, []), text, "") for text in known}
            return pd.Series([figures.get(text) for text in texts], dtype=float)
    except InputError:
        pass
    return pd.Series([text if text in known else None for text in texts])


def tags(texts: Sequence[str]) -> dict[str, list[str]]:
    """A column for each key in a column of tags."""
    pairs = [(tag.partition(":") for tag in text.split("|")) for text in texts]
    rows = [{key.strip(): value.strip() for key, colon, value in row if colon} for row in pairs]
    keys = dict.fromkeys(key for row in rows for key in row)
    return {key: [row.get(key, "") for row in rows] for key in keys}
