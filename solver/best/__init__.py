"""What any allocation at all can achieve, with subjective divisibility."""

from solver.best.decision import reach
from solver.best.optimum import Best, best_allocation

__all__ = ["Best", "best_allocation", "reach"]
