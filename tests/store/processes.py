"""The command line in processes of their own, with a fault at a chosen step of their writing.

The processes are forked from one that has the package loaded, since loading it takes longer than a run.
"""

import errno
import multiprocessing
import os
import resource
import signal
import sys
import tempfile
from pathlib import Path

from factordemand.cli import main

CONTEXT = multiprocessing.get_context("forkserver")
CONTEXT.set_forkserver_preload(["factordemand.stages.run", __name__])

STRUCK = "The fault strikes.\n"
_CHANGES = ("os.mkdir", "os.chmod", "os.rename", "os.remove", "os.rmdir", "shutil.rmtree")


def kill():
    os.kill(os.getpid(), signal.SIGKILL)


def interrupt():
    signal.raise_signal(signal.SIGINT)


def fill_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


class Command:
    """Starts at once. `fault` is called just before change number `step` to the store, or before the
    first change of the kind `step`. `file_size` is the most bytes that the system lets it put in a file.
    """

    def __init__(self, *arguments, store, fault=None, step=None, file_size=None):
        self._streams = tempfile.TemporaryDirectory()
        line = [*map(str, arguments), "--store", str(store)]
        self._process = CONTEXT.Process(target=_run, args=(line, self._streams.name, fault, step, file_size))
        self._process.start()

    def finish(self):
        """The exit status, the output and the messages."""
        self._process.join(120)
        if self._process.is_alive():
            self._process.kill()
            raise TimeoutError("The command hangs.")
        with self._streams as folder:
            return self._process.exitcode, *(Path(folder, name).read_text("utf-8") for name in ("1", "2"))


def _run(line, streams, fault, step, file_size):
    for descriptor in (1, 2):
        os.dup2(os.open(Path(streams, str(descriptor)), os.O_WRONLY | os.O_CREAT), descriptor)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if file_size:
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_size, file_size))
    changes = []

    def before(event, arguments):
        writes = event in _CHANGES or (event == "open" and arguments[2] & os.O_WRONLY)
        if event == "os.mkdir" and Path(arguments[0]).is_dir():
            return
        if writes and str(arguments[0]).startswith(line[-1]):
            changes.append(event)
            if step == len(changes) or (step == event and changes.count(event) == 1):
                os.write(2, STRUCK.encode())
                fault()

    sys.addaudithook(before)
    sys.argv = ["factordemand", *line]
    main()
