"""One request, with patience and within limits. Proxies and certificates follow the user's settings."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata
from urllib.parse import urlsplit

import requests
import urllib3

from factordemand.data import limits
from factordemand.data.remote.replies import Reply
from factordemand.errors import InputError

_MOST_TRIES = 10
_LONGEST_PAUSE_SECONDS = 60
_TIMEOUTS_FOR_A_TRANSFER = 10
_FAULTS: tuple[tuple[type[Exception] | tuple[type[Exception], ...], str], ...] = (
    (
        requests.exceptions.ProxyError,
        "the proxy did not pass the request on. Check HTTPS_PROXY and HTTP_PROXY",
    ),
    (
        requests.exceptions.SSLError,
        "no secure connection could be made. If your network has its own certificate, name that file in "
        "REQUESTS_CA_BUNDLE",
    ),
    (
        (requests.Timeout, urllib3.exceptions.TimeoutError, TimeoutError),
        "the request timed out. Try again later, or raise --timeout",
    ),
    (requests.TooManyRedirects, "the server redirects in a circle"),
    (requests.exceptions.InvalidSchema, "it leads to an address that is not http or https"),
    (requests.ConnectionError, "there is no connection. Check the address, the network and HTTPS_PROXY"),
    (urllib3.exceptions.HTTPError, "the transfer broke off or was damaged. Try again"),
    ((OSError, ValueError), "the request failed"),
)


@dataclass(frozen=True)
class Patience:
    """Seconds of silence to bear, and seconds in all to wait for a service that asks for it."""

    timeout: float
    wait: float
    tell: Callable[[str], None]


def fetch(request: requests.Request, patience: Patience) -> Reply:
    """The reply that holds the table, or an InputError that says why there is none."""
    host, waited = urlsplit(str(request.url)).hostname, 0.0
    with requests.Session() as session:
        session.headers["User-Agent"] = f"factordemand/{metadata.version('factordemand')}"
        for attempt in range(1, _MOST_TRIES + 1):
            try:
                reply = _exchange(session, request, patience.timeout)
            except InputError:
                raise
            except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
                cause = next(text for kind, text in _FAULTS if isinstance(error, kind))
                raise InputError(f"{host}: {cause} ({type(error).__name__}).") from None
            if not reply.is_deferred:
                break
            pause = reply.retry_after
            pause = min(2.0 ** (attempt - 1), _LONGEST_PAUSE_SECONDS) if pause is None else pause
            if attempt == _MOST_TRIES or waited + pause > patience.wait:
                raise InputError(
                    f"{host} is still not ready after {waited:.0f} s, and asks for {pause:.0f} s more "
                    f"({reply.message}). Try again later, or raise --wait."
                )
            patience.tell(f"{host} is not ready ({reply.message}). Waiting {pause:.0f} s.")
            time.sleep(pause)
            waited += pause
    if reply.is_refusal:
        raise InputError(f"{host} refused the request: {reply.message}.")
    return reply


def _exchange(session: requests.Session, request: requests.Request, timeout: float) -> Reply:
    deadline = time.monotonic() + _TIMEOUTS_FOR_A_TRANSFER * timeout
    with session.request(
        str(request.method),
        str(request.url),
        params=request.params,
        json=request.json,
        timeout=timeout,
        stream=True,
        hooks={"response": _close_redirect},
    ) as response:
        length = response.headers.get("Content-Length", "")
        limits.check_limit("the reply", int(length) if length.isdigit() else 0, limits.FILE_BYTES, "bytes")
        content = bytearray()
        # read1 returns what has come, so that a trickle cannot hold off the deadline.
        while block := response.raw.read1(1 << 16, decode_content=True):
            content += block
            limits.check_limit("the reply", len(content), limits.FILE_BYTES, "bytes or more")
            if time.monotonic() > deadline:
                raise TimeoutError
        if response.raw.length_remaining:
            raise urllib3.exceptions.IncompleteRead(len(content), response.raw.length_remaining)
        return Reply(response.status_code, response.reason or "", response.headers, bytes(content))


def _close_redirect(response: requests.Response, **_: object) -> None:
    """Its body would else be read whole, whatever its size."""
    if response.is_redirect:
        response.close()
