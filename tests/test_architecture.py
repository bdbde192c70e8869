import ast
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

import factordemand as fd
from tests.cobb_douglas.synthetic import accounts
from tests.support import ROOT

SOURCE = ROOT / "pipeline" / "factordemand"
LAYERS = [
    {"__init__", "__main__"},
    {"cli"},
    {"stages"},
    {"demo"},
    {"report"},
    {"store"},
    {"study"},
    {"bootstrap"},
    {"cobb_douglas", "ces", "expenditure", "leontief", "breaks"},
    {"estimation"},
    {"model"},
    {"data"},
    {"gets"},
    {"indices"},
    {"settings", "errors"},
    {"topics"},
]
DEPTH = {package: depth for depth, layer in enumerate(LAYERS) for package in layer}


def imported(path):
    """The parts of the package that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = [f"{prefix}{alias.name}".split(".") for alias in node.names]
            yield from (parts[1] for parts in names if parts[0] == "factordemand")


def test_imports_point_down_the_layers():
    files = {path: path.relative_to(SOURCE).parts[0].removesuffix(".py") for path in SOURCE.rglob("*.py")}
    assert set(files.values()) == set(DEPTH)
    upward = [
        f"{path.relative_to(SOURCE)} imports {target}"
        for path, package in files.items()
        for target in imported(path)
        if target != package and DEPTH[target] <= DEPTH[package]
    ]
    assert upward == []


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"], ["table", "coverage"]])
def test_light_commands_load_no_heavy_library(tmp_path, arguments):
    fd.run({"cobb_douglas": {}}, data=accounts(["a"]), store=tmp_path, until="check")
    store = ["--store", tmp_path] if "table" in arguments else []
    line = [sys.executable, "-X", "importtime", "-m", "factordemand", *arguments, *store]
    log = subprocess.run(line, capture_output=True, text=True, check=True).stderr
    loaded = {row.rpartition("|")[2].strip().partition(".")[0] for row in log.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"statsmodels", "linearmodels", "matplotlib"}


def modules_imported(path, modules):
    """Inside functions too, but not those that serve type checking alone."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    tree.body = [n for n in tree.body if not (isinstance(n, ast.If) and "TYPE_CHECKING" in ast.dump(n.test))]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in modules else node.module for name in inner)


def test_no_modules_import_each_other_in_a_circle():
    modules = {
        ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in SOURCE.rglob("*.py")
    }
    graph = {name: set(modules_imported(path, modules)) for name, path in modules.items()}
    assert "factordemand.model.formula" in graph["factordemand.model.block"]
    TopologicalSorter(graph).prepare()
