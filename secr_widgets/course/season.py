"""The field season, joined to the learner's record. A widget cannot import that itself."""

from secr_widgets.course.record import current_record
from secr_widgets.widgets.season.saved_games import SavedGames
from secr_widgets.widgets.season.widget import FieldSeason

__all__ = ["FieldSeason"]

SavedGames.find_record = staticmethod(current_record)
