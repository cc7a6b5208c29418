"""The settings that the page offers, as the table of settings lays them out."""

from paleodem.settings.table import SETTINGS

LONGEST_VALUE = 2000
_OFFERED = {name: described.control for name, described in SETTINGS.items() if described.control}
# In the order of the table. One that is part of another setting comes right after that.
CONTROLS = dict(
    sorted(_OFFERED.items(), key=lambda pair: list(SETTINGS).index(pair[1].part_of or pair[0]))
)
# The controls on how to read a reference, which have a use even where no site's file shares them.
OF_LISTS = ["missing", "sides", "age_words"]


def on_panels(*panels: str) -> list[str]:
    """Return the names of the controls of these panels of the page, panel by panel."""
    return [
        name for panel in panels for name, control in CONTROLS.items() if control.panel == panel
    ]
