"""Populations that the model cannot tell apart, and that trade labels where their medians cross."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from ..chains.junctions import Mixture
from ..model.parts import of_steps
from ..model.target import Target
from ..numerics.backend import quietly

_MOST = 4


@dataclass(frozen=True)
class Exchangeable:
    """The populations of a mixture, each as the rows of a position that describe it."""

    target: Target
    step: Mixture

    @classmethod
    def of(cls, target: Target) -> Exchangeable | None:
        """Return them if the family has one mixture, with the same free parameters in each part."""
        steps = [step for step in target.family.steps if isinstance(step, Mixture)]
        if len(steps) != 1 or len(steps[0].parts) > _MOST:
            return None
        names = [name for part in steps[0].parts for name in of_steps(target.family, part).domains]
        shares = [name for share in steps[0].arguments for name in share.names]
        if len(shares) < len(steps[0].arguments) or len(set(names)) < len(names):
            return None
        alike = len(target.restrictions) == 2 * len(shares) - 1 and all(
            x.chance == x.chance for x in target.restrictions
        )
        flat = all(repr(target.priors[share]) == "Uniform(0, 1)" for share in shares)
        moved = target.design and {*target.design.ancillary} & {*names, *shares}
        return cls(target, steps[0]) if alike and flat and not moved else None

    def _exchanged(self, positions: np.ndarray, order: np.ndarray) -> np.ndarray:
        """Give place ``i`` the population ``order[i]``; `order` broadcasts with the positions."""
        names, result = self.target.names, positions.copy()
        order = order + np.zeros((1, *positions.shape[1:]), int)
        each = (of_steps(self.target.family, part).domains for part in self.step.parts)
        for rows in zip(
            *([names.index(x) for x in part if x in names] for part in each), strict=True
        ):
            result[list(rows)] = np.take_along_axis(positions[list(rows)], order, 0)
        shares = np.take_along_axis(
            np.array(self.step.log_shares(self.target.point(positions))), order, 0
        )
        for index, share in enumerate(self.step.arguments):
            rest = np.logaddexp.reduce(np.delete(shares, index, 0), axis=0)
            result[names.index(share.names[0])] = shares[index] - rest
        return result

    def aligned(self, positions: np.ndarray) -> np.ndarray:
        """Label the populations in each column as like those of the other columns as can be."""
        orders = np.array(list(permutations(range(len(self.step.parts)))))
        with quietly():
            choices = np.array([self._exchanged(positions, order[:, None]) for order in orders])
        best = self.target.log_likelihood(positions).argmax()
        centre, spread = positions[:, [best]], positions.std(1, keepdims=True)
        for _ in range(8):
            distances = np.log1p(((choices - centre) / spread) ** 2).sum(1)
            chosen = np.take_along_axis(choices, distances.argmin(0)[None, None], 0)[0]
            centre = np.median(chosen, 1, keepdims=True)
            spread = 2 * np.median(np.abs(chosen - centre), 1, keepdims=True) + 1e-12
        return chosen
