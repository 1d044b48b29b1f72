"""How the jobs and totals of a search's reduced problem map to those of the instance."""

from dataclasses import dataclass

import numpy as np

from solver.model.quantities import Ints


@dataclass(frozen=True)
class Reduction:
    """Job k here is `originals[k]` in the instance, and a total x here is `offset + scale * x` there."""

    originals: Ints
    offset: int
    scale: int

    def __len__(self) -> int:
        return len(self.originals)

    def renumbered(self, sequence: Ints) -> Ints:
        """An order of the instance's jobs, in this problem's numbers."""
        return np.argsort(self.originals)[sequence]

    def reduced_total(self, total: int) -> int:
        """Rounds up, which keeps a lower bound valid and an order's total exact."""
        return -((self.offset - total) // self.scale)

    def original_total(self, total: int) -> int:
        return self.offset + self.scale * int(total)
