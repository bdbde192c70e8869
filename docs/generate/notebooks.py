"""The notebooks, which are committed without output, as pages with their results."""

import base64
import hashlib
import re
import shutil
import tempfile
from pathlib import Path

import nbclient
import nbformat

from factordemand.store.contents import code_version

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
_CACHE = ROOT / ".notebook_cache"


def _fingerprint(path):
    inputs = b"".join(file.read_bytes() for file in (path, *sorted((ROOT / "data").glob("*.*"))))
    return f"{code_version()} {hashlib.sha256(inputs).hexdigest()}"


def execute(path):
    """Runs it in a scratch folder. The result is kept, so that the site need not repeat the tests' work."""
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(ROOT / "data", Path(scratch, "data"))
        Path(scratch, "notebooks").mkdir()
        nbclient.execute(notebook, cwd=Path(scratch, "notebooks"), timeout=600)
    notebook.metadata["fingerprint"] = _fingerprint(path)
    _CACHE.mkdir(exist_ok=True)
    nbformat.write(notebook, _CACHE / path.name)
    return notebook


def _executed(path):
    if (_CACHE / path.name).exists():
        notebook = nbformat.read(_CACHE / path.name, as_version=4)
        if notebook.metadata["fingerprint"] == _fingerprint(path):
            return notebook
    return execute(path)


def files(path):
    """The page and its pictures, by their names in the site."""
    parts, pictures = [], {}
    for cell in _executed(path).cells:
        parts.append(cell.source if cell.cell_type == "markdown" else f"```python\n{cell.source}\n```")
        for output in cell.get("outputs", ()):
            data = output.get("data", {"text/plain": output.get("text", "")})
            if "image/png" in data:
                name = f"{path.stem}-{len(pictures) + 1}.png"
                pictures[f"notebooks/{name}"] = base64.b64decode(data["image/png"])
                parts.append(f"![The plot that the code above draws]({name})")
            elif "text/html" in data:
                # The theme styles only tables without a class.
                html = re.sub(
                    r'<style.*?</style>| border="1"| class="dataframe"', "", data["text/html"], flags=re.S
                )
                parts.append(f'<div class="result">{html}</div>')
            else:
                parts.append(f"```text\n{data['text/plain'].rstrip()}\n```")
    return {f"notebooks/{path.stem}.md": "\n\n".join(parts), **pictures}
