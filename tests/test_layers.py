"""Data flows one way: a folder imports only from those before it."""

import ast
from pathlib import Path

import relic_core as rc

ORDER = [
    *("version", "arrays", "display", "text", "compiled"),
    *("model", "interactions", "annihilation", "cosmology", "caveats", "relic"),
    *("constraints", "survey", "slha", "saved", "cli", "__init__", "__main__"),
]


def test_imports_run_one_way():
    package = Path(rc.__file__).parent
    for path in package.rglob("*.py"):
        layer = path.relative_to(package).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("relic_core."):
                imported = node.module.split(".")[1]
                assert ORDER.index(imported) <= ORDER.index(layer), f"{path} imports {imported}"
                if layer == "cosmology":
                    assert imported not in ("interactions", "annihilation"), path
