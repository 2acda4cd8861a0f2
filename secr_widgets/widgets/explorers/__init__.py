"""Small widgets that each teach one idea.

An explorer is shown if it is the last line of a cell. Its sliders are in the dict `controls`, so
`explorer.controls["sigma"].value = 30` moves one from Python. Each is built on `base.Explorer`.
"""

from secr_widgets.widgets.explorers.best_spacing import BestSpacing
from secr_widgets.widgets.explorers.buffer import Buffer
from secr_widgets.widgets.explorers.curvature import Curvature
from secr_widgets.widgets.explorers.detection_curve import DetectionCurve
from secr_widgets.widgets.explorers.esa import Esa
from secr_widgets.widgets.explorers.expected_counts import ExpectedCounts
from secr_widgets.widgets.explorers.ghosts import Ghosts
from secr_widgets.widgets.explorers.hazard import Hazard
from secr_widgets.widgets.explorers.history import History
from secr_widgets.widgets.explorers.home_range import HomeRange
from secr_widgets.widgets.explorers.likelihood import Likelihood
from secr_widgets.widgets.explorers.many_animals import ManyAnimals
from secr_widgets.widgets.explorers.metropolis import Metropolis
from secr_widgets.widgets.explorers.null_model import NullModel
from secr_widgets.widgets.explorers.occasions import Occasions
from secr_widgets.widgets.explorers.one_animal import OneAnimal
from secr_widgets.widgets.explorers.overlap import Overlap
from secr_widgets.widgets.explorers.padded import PaddedMatrix
from secr_widgets.widgets.explorers.patchy_wood import PatchyWood
from secr_widgets.widgets.explorers.power import Power
from secr_widgets.widgets.explorers.repeats import Repeats
from secr_widgets.widgets.explorers.search import Search
from secr_widgets.widgets.explorers.shore import Shore
from secr_widgets.widgets.explorers.spacing import Spacing
from secr_widgets.widgets.explorers.strip import Strip
from secr_widgets.widgets.explorers.terrain import Terrain
from secr_widgets.widgets.explorers.thinning import Thinning
from secr_widgets.widgets.explorers.trail import Trail
from secr_widgets.widgets.explorers.triangulation import Triangulation
from secr_widgets.widgets.explorers.who_is_that import WhoIsThat

__all__ = [
    "BestSpacing",
    "Buffer",
    "Curvature",
    "DetectionCurve",
    "Esa",
    "ExpectedCounts",
    "Ghosts",
    "Hazard",
    "History",
    "HomeRange",
    "Likelihood",
    "ManyAnimals",
    "Metropolis",
    "NullModel",
    "Occasions",
    "OneAnimal",
    "Overlap",
    "PaddedMatrix",
    "PatchyWood",
    "Power",
    "Repeats",
    "Search",
    "Shore",
    "Spacing",
    "Strip",
    "Terrain",
    "Thinning",
    "Trail",
    "Triangulation",
    "WhoIsThat",
]
