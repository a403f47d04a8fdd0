"""Recompute every number that the four works print.

Each paper has a module whose ``tables()`` yields its printed tables with the recomputed values,
and whose ``CAUSES`` explains the mismatches. ``report`` turns those into verdicts.
"""

from relcore._audit.report import audit

__all__ = ["audit"]
