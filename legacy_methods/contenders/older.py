"""An older method on the workbench."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from legacy_methods.catalogue import Method
from legacy_methods.contenders.base import (
    Answer,
    Block,
    Contender,
    Failure,
    draws_of,
    new_seed,
    outcome_of,
    quietly,
    wants_seed,
)
from legacy_methods.contenders.one_site import OneSite
from legacy_methods.result import Fit
from legacy_methods.solvers.tables import known_stages
from paleodem.data.reference import Reference
from paleodem.data.site import Site
from paleodem.priors.candidates import CandidatePrior
from paleodem.sampling.sample import Sample

_CELLS_PER_BLOCK = 50_000


@dataclass(frozen=True, kw_only=True)
class OlderMethod(Contender):
    """One of the catalogue's methods. `keywords` are passed to its function."""

    method: Method
    keywords: Mapping[str, Any]

    @property
    def candidates(self) -> CandidatePrior | None:
        return self.keywords.get("candidates")

    @property
    def _is_batched(self) -> bool:
        # The batched solvers go straight to the limit, so they could not give up half way.
        return self.method.batched is not None and "max_iterations" not in self.keywords

    @cached_property
    def _is_random(self) -> bool:
        return wants_seed(self.method.function)

    def best_block_size(self, model: Reference) -> int:
        return max(1, _CELLS_PER_BLOCK // model.counts.size) if self._is_batched else 1

    def on_site(self, data: OneSite) -> tuple[Fit, Sample | None]:
        fit = self._fit(data.site, data.reference, data.problem.seed)
        return fit, draws_of(fit)

    def on_block(
        self, block: Block, model: Reference, rng: np.random.Generator
    ) -> Sequence[Answer | Failure]:
        if self._is_batched:
            return self._all_at_once(block, model)
        outcomes = []
        for index in range(len(block.sites)):
            seed = new_seed(rng) if self._is_random else None
            outcomes.append(outcome_of(self._fit(*block.replicate(index, model), seed)))
        return outcomes

    def _fit(self, site: Site, reference: Reference, seed: int | None) -> Fit:
        keywords = dict(self.keywords)
        if self._is_random:
            keywords["seed"] = seed
        with quietly():
            return self.method.function(site, reference, **keywords)

    def _all_at_once(self, block: Block, model: Reference) -> list[Answer | Failure]:
        """Return each replicate's answer from the batched solver, and the first failure's cause."""
        assert self.method.batched
        sites = known_stages(block.sites, block.tables)
        shares = self.method.batched(sites, block.tables, **self.keywords)
        has_failed = np.isnan(shares[:, 0]) | ~sites.any(axis=1)
        outcomes: list[Answer | Failure] = [
            Failure(None) if failed else Answer(row)
            for row, failed in zip(shares, has_failed, strict=True)
        ]
        if has_failed.any():
            # Only the method's own function says why it fails.
            first = int(has_failed.argmax())
            explained = outcome_of(self._fit(*block.replicate(first, model), None))
            if isinstance(explained, Failure):
                outcomes[first] = explained
        return outcomes
