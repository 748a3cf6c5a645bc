"""Budgets: which sources make up a result's uncertainty."""

from dataclasses import dataclass

import numpy as np

from reduce.arrays import Array
from reduce.uncertainty.estimates import Estimates
from reduce.uncertainty.sources import Source


@dataclass(frozen=True)
class Budget:
    """A row for each named source that reaches a result, the largest first. Arrays are (rows, points).

    Sources of one name, such as the positions of all the taps, make one row: their root sum of squares.
    """

    sources: tuple[Source, ...]  # the first of each row's sources
    contribution: Array  # a standard uncertainty, signed where the row is a single source
    share: Array  # of the result's variance
    dof: Array
    size: Array  # the standard deviation of the source, or of the largest of them, in its own unit

    def by_instrument(self) -> dict[str, Array]:
        """The shares summed for each instrument or dimension, the largest first."""
        shares: dict[str, Array] = {}
        for source, share in zip(self.sources, self.share, strict=True):
            owner = source.instrument or source.name
            shares[owner] = shares.get(owner, 0.0) + share
        return dict(sorted(shares.items(), key=lambda item: -item[1].sum()))


def budget(estimates: Estimates, name: str) -> Budget:
    table = estimates.contributions[name]
    members: dict[tuple[str, str], list[int]] = {}
    for row in np.flatnonzero(table.any(axis=1)).tolist():
        members.setdefault((estimates.sources[row].name, estimates.sources[row].kind), []).append(row)
    groups = list(members.values())
    sizes = np.full_like(table, np.nan) if estimates.sizes is None else estimates.sizes
    contribution, dof, size = np.empty((3, len(groups), table.shape[1]))
    for index, (first, *others) in enumerate(groups):
        contribution[index], dof[index], size[index] = table[first], estimates.dof[first], sizes[first]
        if others:
            rows = [first, *others]
            contribution[index] = np.sqrt(sum(table[row] ** 2 for row in rows))
            dof[index], size[index] = estimates.dof[rows].min(axis=0), sizes[rows].max(axis=0)
    total = (contribution**2).sum(axis=0)
    share = contribution**2 / np.where(total > 0, total, 1.0)
    order = np.argsort(-share.sum(axis=1), kind="stable")
    sources = tuple(estimates.sources[groups[index][0]] for index in order)
    return Budget(sources, contribution[order], share[order], dof[order], size[order])
