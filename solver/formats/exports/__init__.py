"""Results and job lists as files."""

from solver.formats.exports.files import EXPORT_FORMATS, Outcome, Unsolved, export, job_lists, template

__all__ = ["EXPORT_FORMATS", "Outcome", "Unsolved", "export", "job_lists", "template"]
