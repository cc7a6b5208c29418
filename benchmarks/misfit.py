"""How often a site is said not to fit its reference, as in docs/accuracy.md.

python -m benchmarks.misfit

A bundled table stands for the truth. Both the reference and the site are drawn from it, so every
site is sound. The last lines are of sites in which the last stage is made commoner than it can be.
"""

import numpy as np

import paleodem
from legacy_methods.studies import profiles
from paleodem.core.arrays import Floats
from paleodem.questions.fit import reference_fit
from paleodem.reading import bundled

TABLES = ("Spitalfields7x7", "Lisb5x13", "Lisb7x7F")
SIZES, REPLICATES, SEED = (40, 400), 30, 2026
SHARES_OF_THE_LAST_STAGE = (0.4, 0.5, 0.7)


def flagged(table: Floats, stages: Floats, size: int, rng: np.random.Generator) -> float:
    """Return the share of the sites with these stages that fail, each against a new reference."""
    class_sizes, failures = table.sum(axis=0).astype(int), 0
    for _ in range(REPLICATES):
        reference = rng.multinomial(class_sizes, (table / class_sizes).T).T
        site = rng.multinomial(size, stages / stages.sum())
        failures += not reference_fit.check(site.astype(float), reference.astype(float)).fits
    return failures / REPLICATES


def main() -> None:
    rng = np.random.default_rng(SEED)
    for name, entry in bundled.sites().items():
        fit = reference_fit.check(entry.site.counts, entry.reference.counts)
        print(f"{name}: deviance {fit.deviance:.1f}, {'fits' if fit.fits else 'does not fit'}")
    for name in TABLES:
        reference = paleodem.read_reference(name)
        chances = reference.counts / reference.counts.sum(axis=0)
        for size in SIZES:
            rates = {
                one: flagged(
                    reference.counts, chances @ profiles.structure(one, reference), size, rng
                )
                for one in profiles.PROFILES
            }
            worst = max(rates, key=rates.__getitem__)
            print(
                f"{name}, {len(rates) * REPLICATES} sound sites of {size}: "
                f"{np.mean(list(rates.values())):.1%} flagged; at worst {rates[worst]:.0%}, {worst}"
            )
    table = paleodem.read_reference(TABLES[0]).counts
    others = table[:-1, -2:].sum(axis=1)
    for share in SHARES_OF_THE_LAST_STAGE:
        stages = np.append((1 - share) * others / others.sum(), share)
        rates_by_size = [f"{flagged(table, stages, size, rng):.0%} of {size}" for size in SIZES]
        print(f"{TABLES[0]}, {share:.0%} in the last stage: flagged {', '.join(rates_by_size)}")


if __name__ == "__main__":
    main()
