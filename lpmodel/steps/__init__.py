"""The simplex method on a model, one tableau at a time."""

from lpmodel.steps.record import Steps
from lpmodel.steps.step import Step
from lpmodel.steps.tableau import Tableau
from lpmodel.steps.tracing import trace

__all__ = ["Step", "Steps", "Tableau", "trace"]
