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
        """Translates a sequence of the instance's jobs into this problem's job numbers."""
        return np.argsort(self.originals)[sequence]

    def reduced_total(self, total: int) -> int:
        """Translates a total of the instance. It rounds up, which keeps a bound valid and a sequence's total exact."""
        return -((self.offset - total) // self.scale)

    def original_total(self, total: int) -> int:
        """Translates a total of this problem back into the instance's ticks."""
        return self.offset + self.scale * int(total)
