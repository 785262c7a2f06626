"""Who a report is for, and who made it."""

import datetime
import io
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from ..core.errors import InputError, naming
from ..core.frozen import FilePath
from ..core.options import Options
from ..io.files import existing_file
from ..io.toml import read_toml

_MOST_LOGO_BYTES, _MOST_LOGO_PIXELS, _LOGO_SIZE = 50 * 2**20, 80_000_000, (1200, 500)
_FACTS = {"title": "Project", "client": "Client", "job_number": "Job number"}
_FACTS |= {"author": "Author", "checker": "Checked by", "date": "Date"}


class Project(Options):
    title: str = Field("", max_length=500)
    site: str = Field("", max_length=500)
    client: str = Field("", max_length=500)
    job_number: str = Field("", max_length=500)
    author: str = Field("", max_length=500)
    checker: str = Field("", max_length=500)
    date: str = Field("", max_length=500)
    logo: Path | None = None
    units: Literal["metres", "meters", "feet"] = "metres"

    @field_validator("title", "site", "job_number", "date", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        return str(value) if isinstance(value, int | datetime.date) else value

    @property
    def facts(self) -> list[tuple[str, str]]:
        return [(label, getattr(self, key)) for key, label in _FACTS.items() if getattr(self, key)]

    def logo_png(self) -> bytes | None:
        if self.logo is None:
            return None
        from PIL import Image, ImageOps

        with naming(self.logo), existing_file(self.logo, _MOST_LOGO_BYTES).open("rb") as file:
            try:
                image: Image.Image = Image.open(file, formats=("PNG", "JPEG", "GIF", "BMP", "TIFF"))
                if image.width * image.height > _MOST_LOGO_PIXELS:
                    raise Image.DecompressionBombError
                (image := ImageOps.exif_transpose(image) or image).thumbnail(_LOGO_SIZE)
                image.convert("RGBA").save(content := io.BytesIO(), "PNG")
            except (OSError, SyntaxError, Image.DecompressionBombError) as error:
                raise InputError(
                    "a logo must be a whole PNG or JPEG, of up to 80 megapixels"
                ) from error
        return content.getvalue()


def read_project(path: FilePath) -> Project:
    """A logo's path counts from the file."""
    with naming(path):
        table = {
            key.lower().replace("-", "_").replace(" ", "_"): v for key, v in read_toml(path).items()
        }
        if logo := table.pop("logo", None):
            table["logo"] = Path(path).parent / str(logo).replace("\\", "/")
        (project := Project(**table)).logo_png()
    return project
