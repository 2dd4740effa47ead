"""The README's example runs, and the reference describes the package as it is."""

import ast
import re

import lib
from lib.support import files

REFERENCE = files.ROOT / "chapters" / "reference"


def test_the_readme_example(capsys):
    readme = (files.ROOT / "README.md").read_text()
    example = re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1]
    exec(example, {})
    assert capsys.readouterr().out.split() == example.rpartition("# ")[2].split()


def test_the_api_page_lists_the_public_names():
    listed = re.findall(r":: lib\.(\w+)", (REFERENCE / "api.md").read_text())
    assert sorted(listed) == sorted(lib.__all__)


def test_imports_point_down_the_architecture_table():
    rows = re.findall(r"^\| (`.*?) \|", (REFERENCE / "architecture.md").read_text(), re.MULTILINE)
    level = {name: i for i, row in enumerate(rows) for name in re.findall(r"`(\w+)`", row)}
    modules = {
        path: path.relative_to(files.PACKAGE).with_suffix("").parts
        for path in files.PACKAGE.rglob("*.py")
        if path != files.PACKAGE / "__init__.py"
    }
    assert {parts[0] for parts in modules.values()} == set(level)
    for path, parts in modules.items():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                names = [node.module.split(".")[0]] if node.module else [a.name for a in node.names]
                for name in set(names) - {"__version__"}:
                    assert level[name] > level[parts[0]], f"{path.name} imports {name}"
