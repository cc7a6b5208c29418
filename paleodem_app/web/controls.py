"""The settings that the page offers, as the table of settings lays them out."""

from paleodem.reading import options
from paleodem.settings.table import SETTINGS

LONGEST_VALUE = 2000
CONTROLS = {name: described.control for name, described in SETTINGS.items() if described.control}
# The flags that say in short what a codebook says. They have no control: a study that is given
# some has them written into its codebooks.
SHORTHANDS = tuple(
    name for name in options.NAMES if name not in (*CONTROLS, "codebook", "indicators")
)
# A study keeps the items of these one to a line.
LISTS = ("select", "reference_select", "merge_values", "covariates")


def on_panel(panel: str) -> list[str]:
    """Return the names of the controls on this panel of the page."""
    return [name for name, control in CONTROLS.items() if control.panel == panel]
