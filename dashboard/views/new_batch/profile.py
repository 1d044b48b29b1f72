"""The page's choices as a profile, with which the command reads later files in the same way."""

import io
import zipfile

from dashboard.downloads import download
from dashboard.views.new_batch.corrections import FOR_TODAY
from dashboard.views.new_batch.draft import Options
from solver.formats.options import TABLE_OPTIONS, ReadOptions
from solver.formats.profiles import profile_text

_NAME = "profile.toml"


def profile_button(options: Options) -> None:
    """Offers these reading options for download."""
    download("Download as a profile", lambda: profile_file(options), "profile.zip" if _grids(options) else _NAME)


def profile_file(options: Options) -> bytes:
    """Returns the profile. If a table was typed into a grid, it is a zip that holds the profile and that table."""
    grids = _grids(options)
    lasting: Options = options | dict.fromkeys(FOR_TODAY) | {option: f"{option}.tsv" for option in grids}
    text = profile_text(ReadOptions(**lasting)).encode()
    if not grids:
        return text
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr(_NAME, text)
        for option, table in grids.items():
            archive.writestr(lasting[option], table)
    return content.getvalue()


def _grids(options: Options) -> dict[str, bytes]:
    return {option: table for option in TABLE_OPTIONS if isinstance(table := options.get(option), bytes)}
