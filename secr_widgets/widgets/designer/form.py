"""The Designer's controls, and the tabs that hold them."""

from collections.abc import Collection, Mapping
from typing import Any

import ipywidgets

from secr_widgets.design.workers import usable_cores
from secr_widgets.engine.common.densities import HECTARES_IN
from secr_widgets.widgets.base import row, set_visible
from secr_widgets.widgets.designer.fields import FIELDS, GROUPS, LATER, Field, Values, has_region
from secr_widgets.widgets.designer.files import EXPORTS
from secr_widgets.widgets.picker import FilePicker

UPLOADS = {
    "region_file": "Region file",
    "exclude_file": "Excluded area",
    "detectors_file": "Detector file",
    "candidates_file": "Candidate sites",
    "mask_file": "Mask file",
    "habitat_file": "Habitat outline",
    "design_file": "Load design",
}
OUTPUTS = (
    *("results", "correction", "details", "notes", "news"),
    *("cost", "optimum", "simulated", "table"),
)


class Form:
    """`controls` by name, with `buttons` among them; `outputs` are the places for results."""

    def __init__(self, buttons: Mapping[str, Any], tabs: tuple[str, ...]) -> None:
        self.controls = {name: _control(field) for name, field in FIELDS.items()} | dict(buttons)
        for name, label in UPLOADS.items():
            several = name in ("region_file", "exclude_file", "habitat_file")  # for a shapefile
            self.controls[name] = FilePicker(label, multiple=several)
        self.controls |= {
            "scenario_name": _control(Field("Scenario name", "")),
            "file_name": _control(Field("File name", "design")),
            "replace": _control(Field("Replace a file of that name", False)),
            "more": _control(Field("More options", False)).add_class("sw-more"),
            "auto_refresh": _control(Field("Auto-refresh", True)),
            "plan": ipywidgets.Dropdown(description="Best for the money", **_fitted()),
        }
        self.controls["plan"].add_class("sw-wide")
        self.controls["cores"].description = f"Cores (up to {usable_cores()})"
        for name in ("optimise", "compare", "simulate", "refresh"):
            self.controls[name].button_style = "primary"
        self._headings = {
            name: ipywidgets.HTML(f"<b>{name}</b>").add_class("sw-heading")
            for name in GROUPS
            if name.istitle()
        }
        self._changed: set[str] = set()
        self._more = False
        self.outputs = {name: ipywidgets.HTML() for name in OUTPUTS}
        self.progress = ipywidgets.IntProgress(layout={"width": "120px", "visibility": "hidden"})
        self.progress_text, self.saved = (ipywidgets.Label().add_class("sw-wrap") for _ in range(2))
        self.correction = row(
            self.outputs["correction"].add_class("sw-column"), self.controls["drop_correction"]
        )
        self.code, self.r_code = (
            ipywidgets.Textarea(description=language, rows=16, **_fitted()).add_class("sw-code")
            for language in ("Python", "R")
        )
        self.scripts = _grid(self.code, self.r_code).add_class("sw-halves")
        self.scripts.layout.display = "none"
        self._pages = self._make_pages()
        self.names = tabs
        pages = [self._pages[name] for name in tabs]
        self.tabs = ipywidgets.Tab(pages, titles=[name.title() for name in tabs])
        self.tabs.layout.flex = "0 0 auto"

    @property
    def tab(self) -> str:
        """The name of the open tab."""
        return self.names[int(self.tabs.selected_index or 0)]

    @property
    def parts(self) -> list[Any]:
        """Every widget made, shown or not."""
        return [*self._pages.values(), *self.controls.values(), *self.outputs.values()]

    def show(self, now: Values, waiting: Collection[str], hidden: Collection[str]) -> None:
        """Make the controls show these settings, and hide those that do not apply.

        The `waiting` settings are marked as not yet applied. The `hidden` controls do not show.
        """
        controls, more = self.controls, self.controls["more"].value
        if more != self._more:
            self._more, self._changed = more, set()
        # Nothing acts unseen, and nothing vanishes as it is put back to its default.
        self._changed |= {name for name in LATER if now[name] != FIELDS[name].default}
        per = HECTARES_IN[now["units"]]
        controls["density"].description = f"Density (per {now['units']})"
        shown = {}
        for name, field in FIELDS.items():
            controls[name].value = (
                float(f"{now[name] * per:.12g}") if name == "density" and per > 1 else now[name]
            )
            wanted = more or name not in LATER or name in self._changed
            shown[name] = wanted and field.applies(now) and name not in hidden
            (controls[name].add_class if name in waiting else controls[name].remove_class)(
                "sw-pending"
            )
        shown["optimise_n"] |= bool(now["candidates"])
        shown["mu"] = shown["hsigma"] = FIELDS["mu"].applies(now)
        shown["row_spacing"] = FIELDS["row_spacing"].applies(now)
        shown |= dict.fromkeys(("undo_stop", "new_route"), now["route"] == "manual")
        shown |= {f"drop_{name}": bool(now[name]) for name in ("exclude", "habitat", "candidates")}
        shown |= dict.fromkeys(("reset", "exclude_file", "detectors_file", "candidates_file"), more)
        shown["exclude_file"] |= has_region(now)
        shown["refresh"] = bool(waiting) or not controls["auto_refresh"].value
        shown["auto_refresh"] = more or shown["refresh"]
        shown |= {name: name not in hidden for name in ("plan", "undo")}
        for name, visible in shown.items():
            set_visible(controls[name], visible)
        for group, heading in self._headings.items():
            set_visible(heading, any(map(shown.get, GROUPS[group])))
        set_visible(self.correction, now["correction"] != 1)
        set_visible(self.outputs["details"], more)
        controls["use_optimum"].disabled = now["layout"] in ("lacework", "random")

    def _make_pages(self) -> dict[str, Any]:
        def fields(*names: str) -> Any:
            return _grid(*(self.controls[name] for name in names))

        def section(group: str) -> tuple[Any, Any]:
            return self._headings[group], fields(*GROUPS[group])

        def line(*names: str) -> Any:
            return row(*(self.controls[name] for name in names))

        out = self.outputs
        places = "region_file", "exclude_file", "detectors_file", "candidates_file"
        save, *exports = (name for name, _, _ in EXPORTS)
        pages = {
            "design": [
                *section("Layout"),
                line("optimise", *places, "drop_exclude", "drop_candidates"),
                *(part for group in list(self._headings)[1:] for part in section(group)),
                line("reset"),
            ],
            "mask": [fields(*GROUPS["mask"]), line("mask_file", "habitat_file", "drop_habitat")],
            "costing": [
                fields(*GROUPS["costing"]),
                line("compare", "undo_stop", "new_route"),
                fields("plan"),
                out["cost"],
            ],
            "spacing": [out["optimum"], line("use_optimum", "check_spacing")],
            "simulation": [
                fields(*GROUPS["simulation"]),
                row(self.controls["simulate"], self.controls["cancel"], self.progress),
                self.progress_text,
                out["simulated"],
            ],
            "summary": [
                fields("scenario_name", "file_name", "replace"),
                line(save, "design_file", *exports, "drop_last", "clear_summary"),
                self.saved,
                out["table"],  # Last: it arrives late, and must push no button from under a click.
            ],
        }
        boxes = {name: ipywidgets.VBox(parts) for name, parts in pages.items()}
        boxes["summary"].add_class("sw-no-picture")
        return boxes


def _grid(*children: Any) -> Any:
    """Controls in columns, each under its label."""
    return ipywidgets.Box(children).add_class("sw-fields")


def _fitted() -> dict[str, Any]:
    return {"layout": {"width": "auto"}, "style": {"description_width": "auto"}}


def _control(field: Field) -> Any:
    common = {"description": field.label, **_fitted()}
    if field.options:
        options = [(label, value) for value, label in field.options.items()]
        return ipywidgets.Dropdown(options=options, **common)
    if isinstance(field.default, bool):
        box = ipywidgets.Checkbox(field.default, indent=False, **common)
        return box.add_class("sw-wide") if len(field.label) > 18 else box
    if isinstance(field.default, str):
        return ipywidgets.Text(field.default, continuous_update=False, **common)
    kind = ipywidgets.IntText if isinstance(field.default, int) else ipywidgets.FloatText
    return kind(field.default, step=field.step, **common)
