"""Results and job lists as files."""

from solver.formats.exports.files import EXPORT_FORMATS, Outcome, Unsolved, export
from solver.formats.exports.lists import job_lists, template

__all__ = ["EXPORT_FORMATS", "Outcome", "Unsolved", "export", "job_lists", "template"]
