"""Imports run one way. Those inside functions, and those for type checkers, count too."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import bivcs_lib

PACKAGE = Path(bivcs_lib.__file__).parent
# A part may import only from the tiers below its own. Any other module is a helper, at the bottom.
TIERS = [
    {"reading", "solver"},
    {"data"},
    {"estimators", "datasets"},
    {"inference"},
    {"simulation"},
    {"display", "_export"},
    {"command", "__init__"},
]


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


MODULES = {module_name(path): path for path in PACKAGE.rglob("*.py")}


def imports_of(module):
    names = []
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names += [(alias.name, "") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            names += [(source, alias.name) for alias in node.names]
    found = set()
    for source, name in names:
        options = f"{source}.{name}", f"{source}.{name}.__init__", source, f"{source}.__init__"
        found.update([option for option in options if option in MODULES][:1])
    return found


GRAPH = {module: imports_of(module) for module in MODULES}


def part(module):
    return module.split(".")[1]


def tier(module):
    return next((k for k, parts in enumerate(TIERS) if part(module) in parts), -1)


def test_the_graph_sees_every_kind_of_import():
    assert "bivcs_lib.display.__init__" in GRAPH["bivcs_lib.command.actions"]  # Inside a function.
    assert "bivcs_lib.solver.others" in GRAPH["bivcs_lib.solver.incidence"]  # A whole module.
    assert all(part(module).startswith("_") for module in MODULES if tier(module) < 0)


def test_no_module_imports_itself_by_way_of_others():
    assert len(list(TopologicalSorter(GRAPH).static_order())) == len(MODULES)  # Or a CycleError.


def test_no_import_runs_upwards_or_sideways():
    wrong = [
        (module, other)
        for module, others in GRAPH.items()
        for other in others
        if part(other) != part(module) and tier(other) >= max(tier(module), 0)
    ]
    assert wrong == []


def test_the_solver_and_the_data_do_not_know_each_other():
    assert "solver" not in {part(o) for m in GRAPH if part(m) == "data" for o in GRAPH[m]}
