"""The cost of the handbook's third simulation study, in default single-site estimates."""

import os

# One core. This must precede numpy.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import timeit

import legacy_methods
import paleodem

REGISTERS = [0.012, 0.025, 0.087, 0.170, 0.289, 0.210, 0.207]
METHODS = ["bayes:uniform", "least_squares_nonnegative", "ml1", "ml2"]


def main() -> None:
    one = min(timeit.repeat(lambda: paleodem.estimate("maubuisson", seed=1), number=1))
    study = timeit.timeit(
        lambda: legacy_methods.simulate("Lisb7x7F", REGISTERS, 37, methods=METHODS, seed=1),
        number=1,
    )
    print(f"One estimate: {one:.2f} s. The study: {study:.1f} s, or {study / one:.0f} estimates.")


if __name__ == "__main__":
    main()
