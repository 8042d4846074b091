import ast
import graphlib
from pathlib import Path

import scanstat


def imported_by(path):
    """The package's modules that a file names, also inside functions and for type checking."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level == 1:
            yield from [node.module] if node.module else (alias.name for alias in node.names)


def test_imports_point_one_way():
    files = Path(scanstat.__file__).parent.glob("*.py")
    imports = {path.stem: set(imported_by(path)) for path in files}
    order = list(graphlib.TopologicalSorter(imports).static_order())  # a circle raises CycleError
    assert order.index("_plots") < order.index("_tables")
