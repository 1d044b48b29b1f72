"""Results and job lists as files."""

from solver.formats.exports.files import EXPORT_FORMATS, export
from solver.formats.exports.lists import job_lists, template
from solver.formats.exports.summary import Outcome, Unsolved

__all__ = ["EXPORT_FORMATS", "Outcome", "Unsolved", "export", "job_lists", "template"]
