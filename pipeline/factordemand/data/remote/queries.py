"""From a `[[data]]` table's address and query to an HTTP request."""

import json
from typing import Any

import requests

from factordemand.data.source import DataSource
from factordemand.errors import InputError


def request_for(source: DataSource) -> requests.Request:
    """A query that holds tables, or names a `table`, is posted as JSON. Any other goes in the address."""
    query = _parsed(source.query) if isinstance(source.query, str) else source.query
    is_document = isinstance(query, dict) and bool({"table", "query"} & set(query) or _holds_tables(query))
    if (source.method or ("post" if is_document else "get")) == "post":
        if isinstance(query, str):
            raise InputError("a query that is posted must be a table, or JSON that begins with {.")
        return requests.Request("POST", source.url, json=query)
    if not isinstance(query, dict):
        return requests.Request("GET", source.url, params=query and query.lstrip("?"))
    if _holds_tables(query):
        raise InputError('a query in the address cannot hold tables. Write "valueCodes[Tid]" = "*".')
    return requests.Request("GET", source.url, params={key: _listed(key, own) for key, own in query.items()})


def _parsed(text: str) -> Any:
    if not text.startswith("{"):
        return text
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the query is not valid JSON: {error}.") from None


def _holds_tables(query: dict[str, Any]) -> bool:
    return any(isinstance(part, dict) for own in query.values() for part in _as_list(own))


def _listed(key: str, value: Any) -> list[str]:
    """Eurostat takes a key once for each code, and PxWebApi 2 takes the codes with commas between."""
    texts = [part if isinstance(part, str) else json.dumps(part) for part in _as_list(value)]
    return [",".join(texts)] if "[" in key else texts


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
