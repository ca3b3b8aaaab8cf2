"""What a rule decides in the ratio test, alike for the primal and the dual method.

`dual_ratio_test.py` and `primal_ratio_test.py` list the candidates, and candidate k blocks the step
at the ratio slack[k] / magnitude[k]. A rule says how far a slack may be overdrawn, whether a step
may pass breakpoints, and optionally which candidate to take. Its file binds it to `RULE`.
"""

from collections.abc import Callable
from dataclasses import dataclass

from lpbackend.core.types import Reals


@dataclass(frozen=True)
class RatioTestRule:
    """One value of the option `ratio_test`.

    Attributes:
        tolerance_share: The Harris tolerance, as a share of the feasibility tolerance.
        growth: How much that share grows at each pivot. Each step uses up at least as much slack.
        passes_breakpoints: Whether to take long steps, which flip bounds in the dual method.
        choose: A function of the arrays `slack` and `magnitude` and of the Harris tolerance. It
            returns a candidate whose ratio leaves no slack below minus that tolerance. The
            default is Harris's choice. A rule that has one runs on the host, and takes no long
            steps. Bland's rule overrides it, since that has its own way to break ties.
    """

    tolerance_share: float = 0.0
    growth: float = 0.0
    passes_breakpoints: bool = False
    choose: Callable[[Reals, Reals, float], int] | None = None

    def has_gpu_version(self, method: str) -> bool:
        return self.choose is None
