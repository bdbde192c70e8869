"""From a file's bytes to text, in the encodings that Windows and spreadsheets save."""

import codecs
import logging
import re
from dataclasses import dataclass
from pathlib import Path

from factordemand.data import limits
from factordemand.errors import InputError, suggest

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_FOREIGN = re.compile(r"[^\x00-\x7f]")
_SAVE_OR_NAME = 'Save the file as UTF-8, or name its code page in the study, as in encoding = "cp865".'


@dataclass(frozen=True)
class Decoded:
    """Text with \\n for line ends, and a remark if its encoding had to be assumed."""

    text: str
    remarks: tuple[str, ...] = ()


def read_text(path: Path | str) -> str:
    """A study or the like in UTF-8, UTF-16, UTF-32 or, with a warning, Windows-1252. Lines end with \\n."""
    decoded = decode(read_bytes(Path(path)), Path(path).name, remedy="Save the file as UTF-8.")
    for remark in decoded.remarks:
        # Unless the caller has set logging up, this goes to standard error as it is.
        logging.getLogger(__name__).warning("%s If that is garbled, save the file as UTF-8.", remark)
    return decoded.text


def read_bytes(path: Path) -> bytes:
    """A file's content, or an InputError that says why it cannot be had."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        limits.check_limit(path.name, path.stat().st_size, limits.FILE_BYTES, "bytes")
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)  # A pipe has no size to check beforehand.
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. {_nearest_file(path)}".strip()) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path} cannot be read: {cause}. If another program has it open, close it."
        ) from None
    limits.check_limit(path.name, len(content), limits.FILE_BYTES, "bytes or more")
    return content


def _nearest_file(path: Path) -> str:
    hint = suggest(path.name, sorted(other.name for other in path.parent.glob("*")))
    return hint if hint.startswith("Did") else ""


def decode(content: bytes, name: str, encoding: str | None = None, remedy: str = _SAVE_OR_NAME) -> Decoded:
    """Decode by the byte-order mark, else as `encoding`, else as UTF-8, else as Windows-1252."""
    known = next((codec for mark, codec in _MARKS if content.startswith(mark)), None)
    known = known or encoding or _unmarked_utf16(content)
    assumed = known is None and not is_utf8(content)
    if _is_binary(content, known):
        raise InputError(f"{name} is not a text file. If it is packed, unpack it; or save it as CSV or xlsx.")
    # A UTF-8 letter beside bytes that are not UTF-8 means a mixture, which no one code page reads.
    codec = known or ("cp1252" if assumed and not _UTF8_LETTER.search(content) else "utf-8")
    try:
        text = content.decode(codec)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{name}, line {line}: the text is not valid {codec}. {remedy}") from None
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a")  # The end-of-file mark of DOS programs.
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"{name}, line {line}: there is a control character, so this is not a sound text file."
        )
    return Decoded(text, (_assumption(text, name),) if assumed else ())


def is_utf8(content: bytes) -> bool:
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def _is_binary(content: bytes, codec: str | None) -> bool:
    wide = codec is not None and codecs.lookup(codec).name.startswith(("utf-16", "utf-32"))
    return not wide and b"\0" in content[:4096]


def _unmarked_utf16(content: bytes) -> str | None:
    """Latin text in UTF-16 has a zero in nearly every other byte."""
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > 0.8 * len(odd) and 0 not in even:
        return "utf-16-le"
    if even.count(0) > 0.8 * len(even) and 0 not in odd:
        return "utf-16-be"
    return None


def _assumption(text: str, name: str) -> str:
    at = next(_FOREIGN.finditer(text)).start()
    words = re.findall(r"[^\s,;\"]+", text[max(at - 15, 0) : at + 15])
    example = next((word for word in words if text[at] in word), text[at])
    return f"{name} is not UTF-8 and was read as Windows-1252, as in '{example}'."
