"""Files for the user. Their names are fixed, so no name from the data becomes a path."""

from collections.abc import Mapping
from pathlib import Path

from factordemand.errors import InputError


def write_files(directory: Path, contents: Mapping[str, str | bytes]) -> tuple[Path, ...]:
    try:
        directory.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            (directory / name).write_bytes(content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise InputError(f"Cannot write to {directory}: {error.strerror}. Choose another folder.") from None
    return tuple(directory / name for name in contents)


def as_text_cell(text: str) -> str:
    """With an apostrophe in front where a spreadsheet would take it for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
