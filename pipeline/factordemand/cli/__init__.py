"""The command line. It parses and prints, and computes nothing.

Commands import what they need when they run, so that `--help` is quick.
"""

from factordemand.cli.app import main

__all__ = ["main"]
