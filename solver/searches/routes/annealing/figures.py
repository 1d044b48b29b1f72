"""What the annealers of single operations tell about their progress."""

import numpy as np


class AnnealingFigures:
    """Reads an annealer's state, which is a record of `change.STATE`."""

    _state: np.void

    @property
    def work(self) -> int:
        """The work done so far, in rough nanoseconds."""
        return int(self._state["work"])

    @property
    def gained(self) -> float:
        """The sum of all steps downhill."""
        return float(self._state["gained"])

    @property
    def cost(self) -> int:
        """What the present plan costs, with locks and firm dates as heavy due dates."""
        return int(self._state["total"])

    @property
    def best_cost(self) -> int:
        """The least cost since the start."""
        return int(self._state["best"])
