"""The scripts of examples/papers agree with the printed numbers, or differ, as docs/papers.md says.

A number may be off by half a unit of its last printed digit, and by the Monte Carlo errors of both
sides. Where the page states a looser agreement, `STATED` repeats it.
"""

import numpy as np
import pytest
from paper_scripts import SCRIPTS, listings, variables_of
from published import AGES_13, ANTIBES_REGISTER
from scipy import stats
from tolerances import SIGMAS, assert_within, values

import paleodem

pytestmark = pytest.mark.slow

# By table, or by (table, row).
STATED = {
    # These two are rounded so that they sum to 1.
    "handbook table 12.4": 0.0005,
    "handbook table 12.7": 0.0005,
    ("handbook section 12.2.4.5", "Maubuisson, rounded matrix"): 0.007,
    **{
        ("handbook section 12.2.4.5", ages): 0.007
        for ages in ("23-34", "35-46", "47-58", "59-70", "71-82", "83+")
    },
    # The rest carry the authors' Monte Carlo error, from an unknown number of draws.
    **{f"handbook table 13.{number}": 0.003 for number in (8, 9, 10, 11, 12)},
    "handbook table 13.13": 0.004,
    **{("handbook table 13.4", f"β = {beta}"): 0.008 for beta in (0.75, 0.5)},
    "handbook section 13.4": 0.001,
    "article table 1": 0.005,
    ("article table 2", "Merovingian"): 0.005,
    ("article table 2", "Gallo-Roman"): 0.001,
    ("article table 8", "Bayes"): 0.008,
    ("article section 3", "13 classes, μ"): 0.001,
    ("article section 3", "7 classes, variance"): 0.002,
    ("registers section 4", "observed; of the target"): 0.01,
}
DIFFERING = {
    "handbook section 12.2.3": {"uniform, as shares"},
    "handbook section 12.2.4.5": {
        "[3, 2, 1], least squares",
        "Loisy, inverse",
        "Maubuisson, inverse",
    },
    "handbook section 12.2.5.1": {"its limit", "stopped at 1e-10"},
    "handbook figure 12.2": {"Loisy"},
    "handbook section 13.3": {"p > 1"},
    "handbook figure 13.2": {"ML2"},
    "handbook table 13.3": {"regression", "ML2"},
    "handbook table 13.7": {"1, Bayes", "2, Bayes", "3, Bayes"},
    "article section 3": {
        *("7 classes", "7 classes, μ", "7 classes, ν", "7 classes, standard error"),
        *("AIC", "BIC"),
    },
    "article section 6": {"plain prior", "smoothed prior"},
    "article table 8": {"Gompertz", "Weibull"},
    "article table 9": {"Gompertz 1", "Weibull 1", "Gompertz 2", "Weibull 2", "Weibull on Bayes"},
}
# These are drawn from estimates that differ, or contradict the text; test_papers_claims.py has two.
DIFFERING_DRAWINGS = {
    *("handbook box 10", "handbook figure 13.4", "handbook figure 13.10", "article figure 14")
}
# Rows that are set beside the printed ones without being meant to match them.
NOT_COMPARABLE = ("OUR candidates", "exact, ")
PRINTED_REPLICATES = {"handbook table 13.1": 5000, "article figure 13": 10_000}
USUAL_REPLICATES = 1000
# Where a script runs this many times its own number of replicates.
MULTIPLES = {"handbook section 13.3": 50}


def batch_error(posterior, statistic, batches=25):
    """Monte Carlo error of a function of the draws. Those 25 apart hold whole chains."""
    parts = [statistic(posterior.draws[start::batches]) for start in range(batches)]
    return np.std(parts, axis=0, ddof=1) / np.sqrt(batches)


def sd(draws):
    return draws.std(axis=0)


def beta_quantile(draws, level):
    mean = draws.mean(axis=0)
    total = mean * (1 - mean) / draws.var(axis=0) - 1
    return stats.beta.ppf(level, mean * total, (1 - mean) * total)


def distances(shares, truth):
    squares = (shares - truth) ** 2
    return np.array([squares.sum(), (squares / truth).sum(), squares.max() ** 0.5])


def errors_at_loisy(variables):
    errors = {
        ("table 13.8", "r = 1, SD"): batch_error(variables["uniform"], sd),
        ("table 13.8", "r = 0.75, SD"): batch_error(variables["reduced"], sd),
        ("table 13.9", "SD"): batch_error(variables["standard"], sd),
    }
    for level in variables["LEVELS"]:
        errors["table 13.10", f"Beta, {level}"] = batch_error(
            variables["standard"], lambda draws, level=level: beta_quantile(draws, level)
        )
    return errors


def errors_at_maubuisson(variables):
    def to_registers(draws):
        return distances(draws.mean(axis=0), variables["REGISTERS"])[:2]

    standard, modified = variables["standard"], variables["modified"]
    errors = {
        ("table 13.11", "SD"): batch_error(standard, sd),
        ("table 13.12", "SD"): batch_error(modified, sd),
        ("section 13.4", "Bayes, standard"): batch_error(standard, to_registers),
        ("section 13.4", "Bayes, modified standard"): batch_error(modified, to_registers),
    }
    for level in variables["LEVELS"]:
        errors["table 13.13", str(level)] = batch_error(
            modified, lambda draws, level=level: np.quantile(draws, level, axis=0)
        )
    return errors


def errors_of_correlations(variables):
    def correlation(draws):
        return np.corrcoef(draws[:, 0], draws[:, 1])[0, 1]

    return {
        ("section 6", f"{name} prior"): batch_error(variables[name], correlation)
        for name in ("plain", "smoothed")
    }


def errors_of_merged_classes(variables):
    def merged(draws):
        return np.add.reduceat(draws.mean(axis=0), [0, 3, 6, 9])

    return {("table 8", "Bayes"): batch_error(variables["posterior"], merged)}


def errors_of_table_9(variables):
    """The article's own error, as the spread of the R programs' algorithm with 10,000 draws.

    That is three times ours, and still less than the gaps of the article's table 1 suggest.
    """
    runs = {"Bayes": [], "Gompertz on Bayes": [], "Weibull on Bayes": []}
    for seed in range(10):
        posterior = paleodem.estimate("antibes", sampler="prior", draws=10_000, seed=seed)
        runs["Bayes"].append(distances(posterior.mean, ANTIBES_REGISTER))
        for law in ("Gompertz", "Weibull"):
            survival = paleodem.fit_law(posterior, law.lower()).survival(AGES_13)
            runs[f"{law} on Bayes"].append(
                distances(-np.diff(survival, append=0), ANTIBES_REGISTER)
            )
    runs["Bayes, smoothed"] = runs["Bayes"]
    return {("table 9", label): np.std(run, axis=0, ddof=1) for label, run in runs.items()}


# For the rows whose Monte Carlo error the library does not give.
ERRORS = {
    "handbook_loisy": errors_at_loisy,
    "handbook_maubuisson": errors_at_maubuisson,
    "article_smoothed_prior": errors_of_correlations,
    "article_four_classes": errors_of_merged_classes,
    "article_laws": errors_of_table_9,
}


def agrees(name, row, error, replicates):
    """Return whether a row of the table `name` is the printed one, up to what is allowed."""
    if replicates and row.error is not None:
        replicates *= MULTIPLES.get(name, 1)
        error = error * np.sqrt(1 + replicates / PRINTED_REPLICATES.get(name, USUAL_REPLICATES))
    rounding = 0.5001 * 10.0 ** -np.array(row.decimals())
    stated = STATED.get((name, row.label), STATED.get(name, 0))
    printed = values(row.printed)
    is_close = np.abs(row.ours - printed) <= rounding + stated + SIGMAS * error
    return bool(is_close[~np.isnan(printed)].all())


@pytest.mark.parametrize("script", SCRIPTS)
def test_a_script_agrees_or_differs_as_the_page_says(script):
    variables = variables_of(script)
    sheet = variables["sheet"]
    made = {f"{sheet.paper} {item.rstrip('ab')}" for item in [*sheet.rows, *sheet.figures]}
    listed = {name: row.status for name, row in listings().items() if script in row.scripts}
    assert made == set(listed)

    errors = ERRORS[script](variables) if script in ERRORS else {}
    for item, rows in sheet.rows.items():
        name = f"{sheet.paper} {item}"
        if listed[name] == "lacks its data":
            continue
        for row in rows:
            if any(words in row.label for words in NOT_COMPARABLE):
                continue
            error = errors.get((item, row.label), 0) if row.error is None else np.array(row.error)
            should_agree = row.label not in DIFFERING.get(name, ())
            assert agrees(name, row, error, sheet.replicates) == should_agree, (name, row)
        assert listed[name] in ("reproduced", "differs")
    for name in made - {f"{sheet.paper} {item}" for item in sheet.rows}:
        assert listed[name] != "reproduced"


def test_the_page_says_that_just_these_differ():
    differing = {name for name, row in listings().items() if row.status == "differs"}
    assert differing == set(DIFFERING) | DIFFERING_DRAWINGS


def ours(script, item, label):
    rows = variables_of(script)["sheet"].rows[item]
    return next(np.array(row.ours) for row in rows if row.label == label)


def test_table_13_10_does_not_print_the_exact_quantiles():
    rows = variables_of("handbook_loisy")["sheet"].rows["table 13.10"]
    gaps = [np.abs(row.ours - values(row.printed)) for row in rows if "exact" in row.label]
    assert 2 * STATED["handbook table 13.10"] < np.max(gaps) < 0.025


def test_the_printed_inverse_gives_our_shares_at_loisy():
    inverse = np.loadtxt(variables_of("handbook_inversion")["INVERSE_AS_PRINTED"])
    shares = ours("handbook_inversion", "section 12.2.4.5", "Loisy, inverse")
    assert_within(inverse @ [2, 8, 31.5, 40.5, 12, 2] / 96, shares, 0.001)


def test_a_script_speaks_french_and_saves_its_figure(capsys, tmp_path):
    variables_of("handbook_ibfp_iterage", "fr")
    output = capsys.readouterr().out
    assert "Figure 12.2. Survie à Loisy-en-Brie" in output
    assert output.split("arrêt à 1e-10")[1].split()[:4] == ["imprimé", "5587", "paleodem", "5586"]
    assert (tmp_path / "handbook-figure-12.2.png").read_bytes().startswith(b"\x89PNG")
