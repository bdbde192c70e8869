"""What a service's reply says, other than the table."""

import html
import json
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime

_LONGEST_NOTE = 20_000
_TELLING_KEYS = ("errorTypeCode", "title", "label", "message", "detail", "error", "errors", "warning")


@dataclass(frozen=True)
class Reply:
    status: int
    reason: str
    headers: Mapping[str, str]
    content: bytes

    @property
    def is_measured(self) -> bool:
        """Whether the server said where the content ends. If not, a broken line passes for the end."""
        return "Content-Length" in self.headers or "chunked" in self.headers.get("Transfer-Encoding", "")

    @property
    def is_deferred(self) -> bool:
        """Eurostat defers under the status 413 or 200, and its other 413 is final."""
        is_queued = len(self.content) < _LONGEST_NOTE and b"ASYNCHRONOUS_RESPONSE" in self.content
        return self.status in (202, 429, 503) or is_queued

    @property
    def is_refusal(self) -> bool:
        document = self._document
        has_error = isinstance(document, dict) and "dimension" not in document and "dataset" not in document
        return self.status != 200 or (has_error and any(_texts(document)))

    @property
    def retry_after(self) -> float | None:
        """Seconds, where the server tells how long to wait."""
        text = self.headers.get("Retry-After", "").strip()
        with suppress(ValueError, OverflowError):
            is_number = re.fullmatch(r"\d+(\.\d+)?", text)
            return float(text) if is_number else max(parsedate_to_datetime(text).timestamp() - time.time(), 0)
        return None

    @property
    def message(self) -> str:
        """The status, and the office's own words on one printable line."""
        text = ": ".join(dict.fromkeys(_texts(self._document)))
        text = text or html.unescape(re.sub(r"(?is)<(style|script).*?</\1>|<[^<>]*>", " ", self._text))
        status = f"{self.status} {self.reason}".strip()
        line = " ".join("".join(c if c.isprintable() else " " for c in f"{status}: {text}"[:5000]).split())
        return line[:500].rstrip(":. ")

    @property
    def _text(self) -> str:
        start = self.content[:_LONGEST_NOTE]
        with suppress(UnicodeDecodeError):
            return start.decode("utf-8-sig")
        return start.decode("cp1252", "replace")

    @property
    def _document(self) -> object:
        with suppress(ValueError, RecursionError):
            return json.loads(self._text)
        return None


def _texts(document: object, depth: int = 0) -> Iterator[str]:
    if isinstance(document, str):
        yield document
    elif isinstance(document, list | dict) and depth < 5:
        parts = map(document.get, _TELLING_KEYS) if isinstance(document, dict) else document
        for part in parts:
            yield from _texts(part, depth + 1)
