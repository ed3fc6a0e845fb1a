import ast
from pathlib import Path

import pytest

TOP = Path(__file__).parents[1]
MAY_IMPORT = {
    "replanner": set(),
    "models": set(),
    "controllers": {"replanner", "models"},
    "sim": {"replanner", "models", "controllers"},
    "experiments": {"replanner", "models", "controllers", "sim"},
}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    imported = set()
    for path in (TOP / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module:
                imported.add(node.module.partition(".")[0])
    assert imported & set(MAY_IMPORT) - {package} == MAY_IMPORT[package]
