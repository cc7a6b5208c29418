"""Three sites under the smoothed prior (article, section 6, figures 9 to 12)."""

from drawing import intervals
from side_by_side import Row, Sheet

import legacy_methods
import paleodem

sheet = Sheet("article")
say = sheet.say
TITLES = say("age", "âge"), say("share of deaths", "proportion des décès")
PLAIN, SMOOTHED = say("plain prior", "loi ordinaire"), say("smoothed prior", "loi lissée")

posteriors = {}
for item, site in (
    ("figure 9", "antibes"),
    ("figure 10", "frenouville-merovingian"),
    ("figure 11", "lisieux"),
):
    plain = paleodem.estimate(site, prior="preindustrial", seed=1)
    smoothed = paleodem.estimate(site, prior="smoothed", seed=1)
    posteriors[site] = plain, smoothed
    registers = legacy_methods.compare(site, methods=["pfp"]).truth
    stars = None if registers is None else (say("registers", "registres"), registers)
    figure = intervals({PLAIN: plain, SMOOTHED: smoothed}, plain.classes, TITLES, stars)
    sheet.figure(item, site, figure)

plain, smoothed = posteriors["frenouville-merovingian"]
sheet.table(
    "section 6",
    say("Correlation at Merovingian Frénouville", "Corrélation à Frénouville mérovingien"),
    ["p1, p2"],
    Row(PLAIN, "-0.707", [plain.correlation[0, 1]]),
    Row(SMOOTHED, "0.123", [smoothed.correlation[0, 1]]),
)

quarters = {
    f"{276 + 25 * quarter}-{300 + 25 * quarter}": paleodem.estimate(
        f"lisieux-{quarter}", prior="smoothed", draws=20_000, seed=1
    )
    for quarter in (1, 2, 3, 4)
}
sheet.figure(
    "figure 12",
    say("Lisieux by quarter of the 4th century", "Lisieux par quart du IVe siècle"),
    intervals(quarters, plain.classes, TITLES),
)
