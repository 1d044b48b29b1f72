"""Results and job lists as files."""

from solver.exports.files import EXPORT_FORMATS, export
from solver.exports.lists import job_lists, template
from solver.exports.summary import Outcome, Unsolved

__all__ = ["EXPORT_FORMATS", "Outcome", "Unsolved", "export", "job_lists", "template"]
