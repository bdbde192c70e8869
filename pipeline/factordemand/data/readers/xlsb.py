"""The few records of Excel's binary workbook that calamine does not pass on."""

import struct
from collections.abc import Iterator
from typing import IO

_ROW, _ERROR, _FORMULA_ERROR, _SHEET = 0, 3, 11, 156


def sheet_links(workbook: IO[bytes]) -> Iterator[tuple[str, str]]:
    """Each sheet's name, and the id of the relation that leads to its file."""
    for kind, content in _records(workbook):
        if kind == _SHEET:
            link, rest = _string(content[8:])
            yield _string(rest)[0], link


def errors(sheet: IO[bytes]) -> Iterator[tuple[int, int, int]]:
    """The row, the column and the error's number."""
    row = 0
    for kind, content in _records(sheet):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", content)
        elif kind in (_ERROR, _FORMULA_ERROR):
            column, _style, number = struct.unpack_from("<IIB", content)
            yield row, column, number


def _records(stream: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    while (kind := _number(stream)) is not None:
        yield kind, stream.read(_number(stream) or 0)


def _number(stream: IO[bytes]) -> int | None:
    """Seven bits a byte, for as long as the eighth is set."""
    number = 0
    for shift in range(0, 28, 7):
        if not (byte := stream.read(1)):
            return None
        number |= (byte[0] & 0x7F) << shift
        if byte[0] < 0x80:
            break
    return number


def _string(content: bytes) -> tuple[str, bytes]:
    """The string with which the content begins, and the rest."""
    end = 4 + 2 * max(struct.unpack_from("<i", content)[0], 0)
    return content[4:end].decode("utf-16-le"), content[end:]
