"""A results folder's figures and its HTML page."""

from experiments.report.files import write_report

__all__ = ["write_report"]
