"""The Designer's controls, and the tabs that hold them."""

from collections.abc import Mapping
from typing import Any

import ipywidgets

from secr_widgets.widgets.base import row
from secr_widgets.widgets.designer.fields import FIELDS, GROUPS, Field, Values
from secr_widgets.widgets.picker import FilePicker

UPLOADS = {
    "region_file": "Region file",
    "exclude_file": "Excluded area",
    "detectors_file": "Detector file",
    "mask_file": "Mask file",
    "habitat_file": "Habitat outline",
    "design_file": "Load design",
}
OUTPUTS = ("results", "notes", "power", "cost", "optimum", "simulated", "table")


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
        }
        self.outputs = {name: ipywidgets.HTML() for name in OUTPUTS}
        self.progress = ipywidgets.IntProgress(layout={"width": "120px", "visibility": "hidden"})
        self.progress_text, self.saved = ipywidgets.Label(), ipywidgets.Label()
        self.code = ipywidgets.Textarea(
            description="Python", rows=16, layout={"width": "auto", "display": "none"}
        ).add_class("sw-code")
        self._pages = self._make_pages()
        self._names = tabs
        pages = [self._pages[name] for name in tabs]
        self.tabs = ipywidgets.Tab(pages, titles=[name.title() for name in tabs])
        self.tabs.add_class("sw-column").add_class("sw-form")

    @property
    def tab(self) -> str:
        """The name of the open tab."""
        return self._names[int(self.tabs.selected_index or 0)]

    @property
    def parts(self) -> list[Any]:
        """Every widget made, shown or not."""
        return [*self._pages.values(), *self.controls.values(), *self.outputs.values()]

    def show(self, now: Values) -> None:
        """Make the controls show these settings, and hide those that do not apply."""
        for name, field in FIELDS.items():
            self.controls[name].value = now[name]
            self.controls[name].layout.display = None if field.applies(now) else "none"
        self.controls["undo_stop"].layout.display = None if now["route"] == "manual" else "none"
        self.controls["new_route"].layout.display = None if now["route"] == "manual" else "none"
        self.controls["drop_exclude"].layout.display = None if now["exclude"] else "none"
        self.controls["drop_habitat"].layout.display = None if now["habitat"] else "none"
        self.controls["use_optimum"].disabled = now["layout"] in ("lacework", "random")

    def _make_pages(self) -> dict[str, Any]:
        def page(group: str, *more: Any) -> Any:
            return ipywidgets.VBox(
                [*(self.controls[name] for name in GROUPS.get(group, ())), *more]
            )

        def line(*names: str) -> Any:
            return row(*(self.controls[name] for name in names))

        out = self.outputs
        files = line("region_file", "exclude_file", "detectors_file", "drop_exclude")
        inner = {"Layout": page("Layout", files), "Animals": page("Animals")}
        inner |= {"Power": page("Power", out["power"]), "Options": page("Options", line("reset"))}
        run = row(self.controls["simulate"], self.controls["cancel"], self.progress)
        return {
            "design": ipywidgets.Tab(list(inner.values()), titles=list(inner)),
            "mask": page("mask", line("mask_file", "habitat_file", "drop_habitat")),
            "costing": page("costing", line("undo_stop", "new_route"), out["cost"]),
            "spacing": page("", out["optimum"], line("use_optimum", "check_spacing")),
            "simulation": page("simulation", run, self.progress_text, out["simulated"]),
            "summary": page(
                "",
                line("scenario_name", "drop_last", "clear_summary"),
                line("file_name", "replace"),
                line(
                    "save",
                    "design_file",
                    "export_csv",
                    "export_rds",
                    "export_layout",
                    "export_gpx",
                    "export_kml",
                    "export_curve",
                ),
                self.saved,
                out["table"],  # Last: it arrives late, and must push no button from under a click.
            ).add_class("sw-no-picture"),
        }


def _control(field: Field) -> Any:
    common = {"description": field.label, "layout": {"width": "auto"}}
    common["style"] = {"description_width": "180px"}
    if field.options:
        options = [(label, value) for value, label in field.options.items()]
        return ipywidgets.Dropdown(options=options, **common)
    if isinstance(field.default, bool):
        common["style"] = {"description_width": "120px"}
        return ipywidgets.Checkbox(field.default, **common)
    if isinstance(field.default, str):
        return ipywidgets.Text(field.default, continuous_update=False, **common)
    kind = ipywidgets.IntText if isinstance(field.default, int) else ipywidgets.FloatText
    return kind(field.default, step=field.step, **common)
