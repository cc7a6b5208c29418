"""Values good to 0.001 from long runs of two other algorithms; Lisb5x13 and its standard."""

import pytest
from tolerances import assert_mean, assert_sd, values

from paleodem.reading import bundled

LONG_RUNS = {
    "antibes": (
        ".0933 .0695 .0626 .0558 .0604 .0717 .0737 .0788 .0910 .0932 .0901 .0797 .0803",
        ".0721 .0704 .0674 .0597 .0623 .0702 .0690 .0691 .0715 .0693 .0678 .0662 .0630",
    ),
    "frenouville-gallo-roman": (
        ".0895 .0695 .0602 .0499 .0550 .0707 .0676 .0787 .0861 .1068 .0966 .0784 .0911",
        ".0699 .0699 .0653 .0545 .0578 .0692 .0644 .0693 .0691 .0774 .0721 .0658 .0698",
    ),
    "frenouville-merovingian": (
        ".3632 .0715 .0501 .0325 .0338 .0402 .0383 .0487 .0558 .0841 .0612 .0474 .0732",
        ".0972 .0864 .0606 .0368 .0371 .0424 .0377 .0441 .0457 .0578 .0469 .0411 .0532",
    ),
    "lisieux": (
        ".2227 .1264 .0612 .0400 .0457 .0685 .0604 .0581 .0688 .0661 .0658 .0618 .0543",
        ".0999 .1149 .0700 .0434 .0478 .0663 .0553 .0509 .0525 .0479 .0493 .0499 .0416",
    ),
    "lisieux-2": (
        ".2924 .0883 .0580 .0393 .0415 .0501 .0476 .0547 .0642 .0781 .0641 .0544 .0671",
        ".1097 .0976 .0681 .0444 .0451 .0524 .0462 .0492 .0517 .0564 .0491 .0462 .0512",
    ),
    (100, 0, 0, 0, 0): (
        ".8488 .0187 .0122 .0105 .0111 .0126 .0110 .0126 .0127 .0137 .0133 .0111 .0117",
        ".0446 .0239 .0149 .0124 .0126 .0137 .0112 .0120 .0112 .0116 .0112 .0103 .0104",
    ),
    (920, 290, 220, 270, 300): (
        ".4792 .0326 .0272 .0169 .0178 .0216 .0224 .0308 .0418 .1205 .0513 .0347 .1034",
        ".0471 .0428 .0341 .0189 .0194 .0226 .0222 .0287 .0369 .0711 .0429 .0321 .0668",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("site", LONG_RUNS, ids=str)
def test_long_run_values(estimated, site):
    posterior = estimated(site, "Lisb5x13")
    assert_mean(posterior, values(LONG_RUNS[site][0]), 0.001)
    assert_sd(posterior, values(LONG_RUNS[site][1]), 0.001)


@pytest.mark.slow
@pytest.mark.parametrize("site", bundled.sites())
def test_every_bundled_site_has_20000_effective_draws(estimated, site):
    assert estimated(site).ess.min() >= 20_000
    assert estimated(site).warnings == ()
