"""Arguments of the commands that we print, for the user to paste."""

import os
import re
import shlex


def quoted(argument: object) -> str:
    """In double quotes where it needs any, since cmd.exe knows no others. PowerShell and sh take them too."""
    text = str(argument)
    if re.fullmatch(r"[\w./:=+-]+", text.replace(os.sep, "/")):
        return text
    if os.name != "nt" and re.search(r'[$`"\\!]', text):
        return shlex.quote(text)
    return f'"{text}"'
