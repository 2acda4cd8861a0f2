"""The form's menus and boxes, of which each kind of records shows only those that it needs."""

from collections.abc import Sequence
from typing import Any

import ipywidgets

from secr_widgets.widgets.base import Action, labelled, set_visible
from secr_widgets.widgets.upload.kinds import KINDS, Kind
from secr_widgets.widgets.upload.options import BLANK, MEANINGS, given_in, make_options

AUTOMATIC = "(work it out)"


class Controls:
    """The menus of the `kind` of records and the `detector` type, and the `options` by name."""

    def __init__(self, detector: str, changed: Action) -> None:
        self._wanted, self._adopting = detector, False
        kinds = [(AUTOMATIC, BLANK), *((kind.label, kind) for kind in KINDS)]
        self.kind = labelled(ipywidgets.Dropdown, "The files are", options=kinds)
        self.detector = labelled(ipywidgets.Dropdown, "Detector type")
        self.options = make_options()
        self.detector.observe(self._remember, "value")
        for control in (self.kind, self.detector):
            control.style.description_width = "initial"
        for control in (self.kind, self.detector, *self.options.values()):
            control.observe(lambda _: changed(), "value")

    def adopt(self, kind: Kind, *, has_captures: bool, has_detectors: bool) -> None:
        """Show the controls that this kind of records needs."""
        chosen, self._adopting = self.kind.value, True
        found = f"{kind.label} (worked out)" if has_captures and not chosen else AUTOMATIC
        self.kind.options = [(found, BLANK), *self.kind.options[1:]]
        self.kind.value = chosen
        self.detector.options = [(f"{one}: {MEANINGS[one]}", one) for one in kind.types]
        self.detector.value = self._wanted if self._wanted in kind.types else kind.types[0]
        self._adopting = False
        needless = {"traps": has_detectors, "species": len(self.options["species"].options) == 1}
        for name, control in self.options.items():
            shown = (kind.takes(name) or name == "buffer") and not needless.get(name)
            set_visible(control, shown)

    def given(self) -> dict[str, Any]:
        """The options that are shown and are not blank."""
        return given_in({k: c for k, c in self.options.items() if c.layout.display != "none"})

    def offer_species(self, names: Sequence[str]) -> None:
        """List these species. The choice stays as it is, if it is one of them."""
        menu = self.options["species"]
        chosen, menu.options = menu.value, [menu.options[0], *((name, name) for name in names)]
        menu.value = chosen if chosen in names else BLANK
        set_visible(menu, names)

    def clear(self) -> None:
        """Make every option blank."""
        for control in (self.kind, *self.options.values()):
            control.value = BLANK
        self.offer_species([])

    def _remember(self, _: object) -> None:
        """The user's own choice of detector comes back when the records can have it again."""
        if not self._adopting:
            self._wanted = self.detector.value
