"""Print the names that the checkout in the current folder defines, for a `names-*.txt` file.

Each line is a module, then its names that have no underscore in front, with their arguments.
"""

import ast
import importlib
import inspect
import sys
from pathlib import Path
from typing import TypeVar

PACKAGES = ("commands", "components", "core", "pages", "popcompare", "web")
UNNAMED = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def public_modules(root):
    """Yield each module's name and file, leaving out private modules and packages."""
    files = [path for package in PACKAGES for path in sorted((root / package).rglob("*.py"))]
    for path in [root / "app.py", root / "cli.py", *files]:
        name = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        if "._" not in name:
            yield name, path


def definitions(statements):
    """Yield each name that these statements define or re-export, with its statement."""
    for node in statements:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                for part in ast.walk(target):
                    if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store):
                        yield part.id, node
        elif isinstance(node, ast.ImportFrom):
            yield from ((alias.name, node) for alias in node.names if alias.asname == alias.name)


def argument_list(function):
    """Return "(a,b)" for a function or class with those arguments, and "" if it has none."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return ""
    names = [p.name for p in parameters if p.kind not in UNNAMED]
    names = [name for name in names if name != "self" and not name.startswith("_")]
    return f"({','.join(names)})" if names else ""


def public_names(module, path):
    """Yield a module's public names, and its classes' methods and properties."""
    for name, node in dict(definitions(ast.parse(path.read_bytes()).body)).items():
        if name.startswith("_") or name == "log" or not hasattr(module, name):
            continue
        if isinstance(value := getattr(module, name), TypeVar):
            continue
        is_callable = isinstance(node, ast.FunctionDef | ast.ClassDef)
        yield name + (argument_list(value) if is_callable else "")
        if isinstance(node, ast.ClassDef):
            for member, statement in dict(definitions(node.body)).items():
                if isinstance(statement, ast.FunctionDef) and not member.startswith("_"):
                    yield f"{name}.{member}{argument_list(getattr(value, member))}"


if __name__ == "__main__":
    sys.path.insert(0, str(Path.cwd()))
    for name, path in public_modules(Path.cwd()):
        print(name, *public_names(importlib.import_module(name), path))
