"""Analyses that call the methods again.

`retrospective`, `sensitivity` and `project` each take an `Assessment`, and return one with their findings added.
"""

from fishstock.analyses.batch.run import assess_batch
from fishstock.analyses.projection import project
from fishstock.analyses.retrospective import retrospective
from fishstock.analyses.sensitivity import sensitivity

__all__ = ["assess_batch", "project", "retrospective", "sensitivity"]
