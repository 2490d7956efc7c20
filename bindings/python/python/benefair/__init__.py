"""Share out a scarce intervention so that it does the most good, and show how fair that is.

`run` performs a whole study on a table of past cases, and its `Policy` decides for new people.
A table is a pandas, polars or pyarrow frame, a dict of columns, or the path of a file.
"""

from . import _native, spark
from ._calls import StudyWarning
from ._estimator import BenefitEstimator
from ._findings import Evaluation, Explanation
from ._jobs import allocate, decompose, run, simulate
from ._ledger import Ledger
from ._native import Error
from ._policy import Policy
from ._results import Allocation, Decomposition, Study

__version__ = _native.VERSION

__all__ = [
    "Allocation",
    "BenefitEstimator",
    "Decomposition",
    "Error",
    "Evaluation",
    "Explanation",
    "Ledger",
    "Policy",
    "Study",
    "StudyWarning",
    "allocate",
    "decompose",
    "run",
    "simulate",
    "spark",
]
