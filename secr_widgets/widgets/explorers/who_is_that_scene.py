"""The map and the two capture matrices of `WhoIsThat`."""

from dataclasses import dataclass

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import counted, joined
from secr_widgets.engine.simulation.identities import Identities
from secr_widgets.plots.style import CAPTURE, DETECTOR, MODEL, MUTED
from secr_widgets.widgets.canvas import Layer, corners, markers, paths, texts

PICK = "True animal"
FAINT = "#858d9766"
RECORDED_AT, MATRIX_WIDTH, MOST_LABELS = 16, 27.5, 30
"""Where the second matrix starts, the width of both, and the most rows with room for names."""
LABEL_HEIGHT = 0.038


@dataclass(frozen=True)
class Record:
    """One picture or sample. `name` is empty if it is not used."""

    true: str
    name: str
    occasion: int
    xy: tuple[float, float]


class Scene:
    """Every record of `every`, under the names that it has in `used`, with one animal picked."""

    def __init__(self, every: Identities, used: Identities, picked: str) -> None:
        rows = every.records
        names = used.records["animal"].reindex(rows.index).fillna("")
        columns = (rows[name].tolist() for name in ("true_animal", "occasion", "x", "y"))
        self.records = [
            Record(true, name, occasion, (x, y))
            for name, true, occasion, x, y in zip(names.tolist(), *columns, strict=True)
        ]
        self.true: dict[str, list[Record]] = {}
        self.recorded: dict[str, list[Record]] = {}
        for record in sorted(self.records, key=lambda one: _alphabetical(one.true)):
            self.true.setdefault(record.true, []).append(record)
            if record.name:
                self.recorded.setdefault(record.name, []).append(record)
        self.picked = picked if picked in self.true else picked.rstrip("0123456789")
        self.names = list(dict.fromkeys(one.name for one in self.true[self.picked] if one.name))

    def most_affected(self) -> str:
        """The adult with the most extra names, young and merged animals, and then records."""

        def harm(true: str) -> tuple[int, int]:
            names = {one.name for one in self.true[true] if one.name}
            sharing = {one.true for name in names for one in self.recorded[name]}
            return len(names) + len(sharing) + len(self._young(true)), len(self.true[true])

        return max((name for name in self.true if name.isalpha()), key=harm)

    def _young(self, mother: str) -> list[str]:
        return [name for name in self.true if name[:-1] == mother and name[-1].isdigit()]

    def map_layers(self) -> list[Layer]:
        """Each recorded animal is a ring at the mean of its detections, with a line to each."""
        rings = {name: _middle(own) for name, own in self.recorded.items()}
        # Rings that would hide each other are fanned out, and the picked ones are labelled.
        for at, name in enumerate(rings):
            rings[name] = rings[name] + 170 * np.array([np.cos(2.4 * at), np.sin(2.4 * at)])
        others = [name for name in rings if name not in self.names]
        lines = [[rings[name], one.xy] for name in others for one in self.recorded[name]]
        own, strangers = (
            [
                [rings[name], one.xy]
                for name in self.names
                for one in self.recorded[name]
                if (one.true == self.picked) == same
            ]
            for same in (True, False)
        )
        labels = [f"#{name}" for name in self.names]
        return [
            paths("_Others", lines, FAINT, width=1),
            markers("Recorded animal", [rings[name] for name in others], "ring", MUTED, size=4),
            paths("_Picked", own, CAPTURE, width=2.2),
            paths("_Merged", strangers, MODEL, width=2.2, dashed=True),
            markers(
                "_Names", [rings[n] for n in self.names], "ring", CAPTURE, size=6, labels=labels
            ),
        ]

    def heights(self) -> tuple[dict[str, float], dict[str, float]]:
        """The height, from 0 to 1, of each row of the true matrix and of the recorded one."""
        true, recorded = (
            {name: 1 - (at + 0.5) / len(rows) for at, name in enumerate(rows)}
            for rows in (self.true, self.recorded)
        )
        return true, recorded

    def matrix_layers(self, occasions: int) -> list[Layer]:
        """The two capture matrices, with a line from each true row to the rows that it became."""
        left, right = self.heights()
        gap = occasions + 0.7, RECORDED_AT + 0.3
        bands = [
            corners((start + 0.4, y - half, start + occasions + 0.6, y + half))
            for start, rows, names in ((0, left, [self.picked]), (RECORDED_AT, right, self.names))
            for y, half in ((rows[name], min(0.5 / len(rows), 0.03)) for name in names)
        ]
        layers = [paths("_Rows", bands, CAPTURE, closed=True, filled=0.18, width=0)]
        kinds: dict[str, list[Record]] = {DETECTOR: [], MODEL: [], CAPTURE: []}
        for one in self.records:
            merged = one.name in self.names
            kinds[CAPTURE if one.true == self.picked else MODEL if merged else DETECTOR].append(one)
        size = float(np.clip(130 / max(len(left), len(right)), 1.6, 3.6))
        for (colour, records), label in zip(kinds.items(), ("_", "Merged", "Picked"), strict=True):
            named, plain = [one for one in records if one.name], colour == DETECTOR
            pairs = dict.fromkeys((left[one.true], right[one.name]) for one in named)
            links = [list(zip(gap, pair, strict=True)) for pair in pairs]
            cells = [(one.occasion, left[one.true]) for one in named]
            cells += [(RECORDED_AT + one.occasion, right[one.name]) for one in named]
            shape = {DETECTOR: "dot", MODEL: "triangle", CAPTURE: "square"}[colour]
            line = {"width": 1 if plain else 2, "dashed": colour == MODEL}
            layers += [
                paths("_Links", links, MUTED if plain else colour, **line),
                markers(label if cells else "_", cells, shape, colour, size=size),
            ]
        lost = [(one.occasion, left[one.true]) for one in self.records if not one.name]
        layers.append(markers("Not used" if lost else "_", lost, "ring", MUTED, size=size))
        for rows, x, mark, chosen in (
            (left, -0.9, "", [self.picked]),
            (
                right,
                RECORDED_AT + occasions + 2.1,
                "#",
                sorted(self.names, key=lambda n: -right[n]),
            ),
        ):
            shown = list(rows) if len(rows) <= MOST_LABELS else chosen
            heights = [rows[name] for name in shown]
            places = [(x, y) for y in (_apart(heights) if shown is chosen else heights)]
            labels = texts(places, [mark + name for name in shown], size=10)
            # A label that was moved is no longer beside its own row, so it is not a target.
            pick = shown is not chosen
            layers.append(labels | {"name": "_Recorded row" if mark else "_Row", "pick": pick})
        heads = [((occasions + 1) / 2 + start, 1.04) for start in (0, RECORDED_AT)]
        return [*layers, texts(heads, [f"True: {len(left)}", f"Recorded: {len(right)}"])]

    def story(self) -> str:
        """What became of the picked animal."""
        own = self.true[self.picked]
        counts = [f"#{name} has {sum(one.name == name for one in own)}" for name in self.names]
        text = f"Animal {self.picked} has {counted(len(own), 'record')}"
        if lost := sum(not one.name for one in own):
            text += f", of which {lost} {'is' if lost == 1 else 'are'} not used"
        if len(counts) > 1:
            text += f". It is split into {len(counts)} recorded animals: {joined(counts)}."
        else:
            text += f". It is recorded as #{self.names[0]}." if counts else "."
        sharing = {one.true for name in self.names for one in self.recorded[name]} - {self.picked}
        if sharing:
            text += f" It is merged with {joined(sorted(sharing, key=_alphabetical))}."
        if young := self._young(self.picked):
            text += f" Her young, {joined(young)}, have the same history."
        return text


def _apart(heights: list[float]) -> FloatArray:
    """Falling heights, moved so that their labels do not overlap and stay on the chart."""
    steps = LABEL_HEIGHT * np.arange(len(heights))
    lowered = np.minimum.accumulate(heights + steps) - steps
    return np.asarray(np.maximum(lowered, steps[::-1] + LABEL_HEIGHT / 2))


def _middle(records: list[Record]) -> FloatArray:
    return np.asarray(np.mean([one.xy for one in records], axis=0))


def _alphabetical(name: str) -> tuple[int, str, str]:
    adult = name.rstrip("0123456789")
    return len(adult), adult, name
