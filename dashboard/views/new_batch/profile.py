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
    """Offers the profile. If a table was typed into a grid, it is a zip that also holds that table."""
    tables = {option: table for option in TABLE_OPTIONS if isinstance(table := options.get(option), bytes)}
    lasting: Options = options | dict.fromkeys(FOR_TODAY) | {option: f"{option}.tsv" for option in tables}

    def build() -> bytes:
        text = profile_text(ReadOptions(**lasting)).encode()
        if not tables:
            return text
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            archive.writestr(_NAME, text)
            for option, table in tables.items():
                archive.writestr(lasting[option], table)
        return content.getvalue()

    download("Download as a profile", build, "profile.zip" if tables else _NAME)
