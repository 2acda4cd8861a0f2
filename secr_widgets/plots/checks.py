"""A survey with its suspects marked."""

from matplotlib.axes import Axes

from secr_widgets.engine.common.display import counted, plot_of
from secr_widgets.engine.data.check import DataCheck
from secr_widgets.engine.data.survey import Survey
from secr_widgets.plots.maps import map_axes, shade_habitat, survey_map
from secr_widgets.plots.style import TRUTH, title

MOST_NUMBERED = 15


@plot_of(DataCheck)
def _suspects_map(check: DataCheck, *, ax: Axes | None = None) -> Axes:
    """The detections, with a ring round each suspect place and the number of its message."""
    ax = map_axes(ax)
    for mask in dict.fromkeys(check.masks):
        shade_habitat(ax, mask)
    ax.use_sticky_edges = False
    ax.autoscale()
    survey_map(Survey(check.sessions), ax=ax)
    numbers: dict[tuple[float, ...], list[str]] = {}
    for number, suspect in enumerate(check.suspects, 1):
        if len(suspect.xy):
            line = "--" if suspect.kind == "long move" else "none"
            ax.plot(*suspect.xy.T, "o", ls=line, ms=11, mfc="none", mew=1.6, color=TRUTH, zorder=4)
            if number <= MOST_NUMBERED:
                numbers.setdefault(tuple(suspect.xy[0]), []).append(str(number))
    for (x, y), here in numbers.items():
        text = ", ".join(here) if len(here) < 4 else f"{here[0]} to {here[-1]}"
        style = {"ha": "center", "color": TRUTH, "weight": "bold"}
        ax.annotate(text, (x, y), (0, 9), textcoords="offset points", **style)  # type: ignore[arg-type]
    ax.margins(0.1)
    if marked := sum(bool(len(suspect.xy)) for suspect in check.suspects):
        title(ax, f"{counted(marked, 'suspect')} on the map (○), by number")
    return ax
