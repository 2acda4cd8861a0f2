"""The records of a survey whose true and recorded identities are both known."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from secr_widgets.engine.common.display import facts_html, listed
from secr_widgets.engine.common.signatures import hide_private_fields
from secr_widgets.engine.common.validation import InputError, choice, flag
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class Identities:
    """Which true animal became which recorded ones, as `sw.misidentify` returns it.

    A true animal is split if it has several recorded names. True animals are merged if they share
    one. `survey` is what an analyst would fit, and each method applies one remedy.

    Parameters
    ----------
    records : pandas.DataFrame
        One row for each picture or sample. `true_animal` is who it really was, and `animal` is the
        recorded name, which is missing if the record was discarded. `occasion` counts from 1. The
        other columns are `detector`, `x`, `y`, `flank`, `age`, `readable` and, if there are any
        loci, `genotype`.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> cameras, cat = sw.grid(5, 5, 1000), sw.Detection(g0=0.2, sigma=700)
    >>> survey = sw.simulate_survey(cameras, cat, 8, density=0.004, seed=1)
    >>> spoiled = sw.misidentify(survey, one_flank=1, seed=1)
    >>> spoiled.survey.n_animals == survey.n_animals + len(spoiled.split)
    True
    """

    records: pd.DataFrame
    _source: Session = field(kw_only=True)

    @cached_property
    def survey(self) -> Survey:
        """The survey under the recorded names, without individual covariates or dates.

        If merged animals give a name more detections on one occasion than the type of detector
        can record, only the first is kept.
        """
        source, rows = self._source, self.records.dropna(subset="animal")
        detectors = source.detectors
        if detectors.exclusive:
            rows = rows.drop_duplicates(["animal", "occasion"])
        elif detectors.detector == "proximity":
            rows = rows.drop_duplicates(["animal", "occasion", "detector"])
        animal, names = pd.factorize(rows["animal"])
        session = Session(
            source.name,
            detectors,
            source.occasions,
            tuple(names),
            animal,
            rows["occasion"].to_numpy() - 1,
            pd.Index(detectors.ids).get_indexer(pd.Index(rows["detector"])),
            locations=rows[["x", "y"]].to_numpy() if detectors.searched else None,
            session_covariates=source.session_covariates,
            occasion_covariates=source.occasion_covariates,
            varying=source.varying,
        )
        return Survey((session,))

    @property
    def links(self) -> pd.DataFrame:
        """One row for each `true_animal` and recorded `animal`, with their number of `records`."""
        pairs = self.records.groupby(["true_animal", "animal"]).size()
        return pairs.rename("records").reset_index()

    @property
    def split(self) -> dict[str, list[str]]:
        """The recorded names of each true animal that has more than one."""
        return self._several("true_animal", "animal")

    @property
    def merged(self) -> dict[str, list[str]]:
        """The true animals under each recorded name that has more than one."""
        return self._several("animal", "true_animal")

    def keep(
        self,
        *,
        flank: str | list[str] | None = None,
        age: str | list[str] | None = None,
        readable: bool | None = None,
    ) -> Identities:
        """Keep only the records that have these values, as `keep=` does in the readers.

        Parameters
        ----------
        flank : str or list of str, optional
            Any of "left", "right" and "both". To use every picture that shows the left flank,
            give `["left", "both"]`.
        age : str or list of str, optional
            "adult" or "young".
        readable : bool, optional
            True keeps the records that could be identified.

        Returns
        -------
        Identities
            The records that are left, under the same names.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> cameras, cat = sw.grid(5, 5, 1000), sw.Detection(g0=0.2, sigma=700)
        >>> survey = sw.simulate_survey(cameras, cat, 8, density=0.004, seed=1)
        >>> sw.misidentify(survey, one_flank=0.9, seed=1).keep(flank=["left", "both"]).split
        {}
        """
        rows = self.records
        for name, wanted, options in (
            ("flank", flank, ("left", "right", "both")),
            ("age", age, ("adult", "young")),
        ):
            if wanted is not None:
                values = wanted if isinstance(wanted, list | tuple | set) else [wanted]
                rows = rows[rows[name].isin([choice(name, value, options) for value in values])]
        if readable is not None:
            rows = rows[rows["readable"] == flag("readable", readable)]
        if rows.empty and not self.records.empty:
            found = [*self.records["flank"].unique(), *self.records["age"].unique()]
            raise InputError(
                f"No record has those values. The flanks and ages are {listed(found)}, and "
                f"{self.records['readable'].sum():,} records are readable. Choose from those."
            )
        return replace(self, records=rows)

    def drop_seen_once(self) -> Identities:
        """Leave out every recorded animal that has only one detection. This is a false remedy.

        It removes many false animals, but also the real animals that were detected once. `sw.fit`
        does not allow for their loss, so its estimate of density is then too low.

        Returns
        -------
        Identities
            The records of the recorded animals that have two or more detections.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> cameras, cat = sw.grid(5, 5, 1000), sw.Detection(g0=0.2, sigma=700)
        >>> survey = sw.simulate_survey(cameras, cat, 8, density=0.004, seed=1)
        >>> sw.misidentify(survey).drop_seen_once().survey.n_animals < survey.n_animals
        True
        """
        session = self.survey.session()
        again = np.array(session.animals, dtype=object)[np.bincount(session.animal) > 1]
        return replace(self, records=self.records[self.records["animal"].isin(again)])

    def _several(self, key: str, value: str) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        links = self.links
        for one, other in zip(links[key], links[value], strict=True):
            found.setdefault(one, []).append(other)
        return {name: others for name, others in found.items() if len(others) > 1}

    def _facts(self) -> list[tuple[str, int]]:
        return [
            ("True animals", self.records["true_animal"].nunique()),
            ("Recorded animals", self.records["animal"].nunique()),
            ("True animals that were split", len(self.split)),
            ("Names that merge animals", len(self.merged)),
            ("Records", len(self.records)),
            ("Records discarded", int(self.records["animal"].isna().sum())),
        ]

    def __repr__(self) -> str:
        true, recorded, split, merged, *_ = (count for _, count in self._facts())
        return (
            f"<Identities: {true} true animals, {recorded} recorded, {split} split, "
            f"{merged} merged>"
        )

    def _repr_html_(self) -> str:
        return facts_html("True and recorded identities", self._facts())
