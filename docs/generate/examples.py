"""Runs the examples on a page of the manual, in the working directory.

`python` blocks share one namespace, and each `sh` line that starts with factordemand is run. A `toml` block
that begins `# NAME.toml` is written to that file, and one that begins `# add to NAME.toml` is appended.
A `console` block holds lines that the `sh` block before it prints, with … for any text.
"""

import re
import shlex
import tomllib
from pathlib import Path

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.M | re.S)


def run_examples(page, command):
    """`command` takes the arguments, and returns the exit status and the two streams."""
    namespace, printed = {}, ""
    for language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif language == "toml":
            tomllib.loads(code)
            if named := re.match(r"# (add to )?(\S+\.toml)\n", code):
                with Path(named[2]).open("a" if named[1] else "w", encoding="utf-8") as file:
                    file.write(code)
        elif language == "sh":
            printed = ""
            for line in re.findall(r"^factordemand (.*)", code.replace("\\\n", " "), re.M):
                status, out, err = command(shlex.split(line, comments=True))
                assert status == 0, f"factordemand {line}\n{err}"
                printed += err + out
        elif language == "console":
            for line in code.splitlines():
                pattern = ".*".join(r"\s+".join(map(re.escape, part.split())) for part in line.split("…"))
                assert re.search(pattern, printed), f"{page.name} shows\n{line}\nbut the output is\n{printed}"
