"""Imports run one way, and a name has one meaning."""

import ast
import re
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import bivcs_lib

PACKAGE = Path(bivcs_lib.__file__).parent
# A part may import only from those before it.
PARTS = ["_support", "__init__", "solver", "data", "datasets", "estimators", "inference"]
PARTS += ["simulation", "display", "app"]
# These reach the readers, the report and the form on first use, to offer them under their own name.
DOORS = {("data.observations", "app"), ("display.__init__", "app")}


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)


MODULES = {module_name(path): path for path in PACKAGE.rglob("*.py")}


TREES = {module: ast.parse(path.read_text("utf-8")) for module, path in MODULES.items()}


def imports_of(module, nodes):
    names = []
    for node in nodes:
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


GRAPH = {module: imports_of(module, ast.walk(tree)) for module, tree in TREES.items()}
ON_LOADING = {module: imports_of(module, tree.body) for module, tree in TREES.items()}


def part(module):
    return module.split(".")[1]


def tier(module):
    return PARTS.index(part(module))


def against_the_order(graph):
    return {
        (module.removeprefix("bivcs_lib."), part(other))
        for module, others in graph.items()
        for other in others
        if part(other) != part(module) and tier(other) >= tier(module)
    }


def test_the_graph_sees_every_kind_of_import():
    assert "bivcs_lib.app.cli.actions" in GRAPH["bivcs_lib.app.cli.__init__"]  # Inside a function.
    assert "bivcs_lib.solver.fast.other_pairs" in ON_LOADING["bivcs_lib.solver.incidence"]


def test_there_is_no_circle_even_by_imports_inside_functions():
    graph = {
        module: {
            other
            for other in others
            if (module.removeprefix("bivcs_lib."), part(other)) not in DOORS
        }
        for module, others in GRAPH.items()
    }
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_no_import_runs_upwards_except_at_the_doors():
    assert against_the_order(ON_LOADING) == set() and against_the_order(GRAPH) == DOORS


def test_a_fit_its_summary_and_its_plot_load_nothing_of_the_application():
    script = (
        "import sys, bivcs_lib as b, bivcs_lib.display as show\n"
        "fit = b.mle(b.Observations.from_current_status([1, 2], [1, 3], [0, 1], [1, 1]))\n"
        "repr(fit), fit._repr_html_(), show.plot_margin(fit)\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "bivcs_lib.data.on_events" in loaded and "bivcs_lib.app" not in loaded


def test_the_mathematics_names_no_flag_of_the_command():
    for module, path in MODULES.items():
        if tier(module) < tier("bivcs_lib.display"):
            assert not re.search(r"\s--[a-z]", path.read_text("utf-8")), module


def test_no_two_modules_or_types_share_a_name():
    names = [path.stem for path in MODULES.values() if path.stem != "__init__"]
    for tree in TREES.values():
        for node in tree.body:
            if isinstance(node, ast.ClassDef):
                names.append(node.name)
            elif isinstance(node, ast.Assign):  # An alias of a type, if it is capitalised.
                names += re.findall(r"^[A-Z][a-z]\w*$", ast.unparse(node.targets[0]))
    assert [name for name, count in Counter(names).items() if count > 1] == []


def test_the_application_uses_only_the_public_names_of_the_mathematics():
    for module in filter(lambda module: part(module) == "app", MODULES):
        assert not {part(other) for other in GRAPH[module]} & set(PARTS[2:-2]) - {"data"}, module
        for node in ast.walk(TREES[module]) if "reading" not in module else ():
            if isinstance(node, ast.Attribute) and re.match("_(?!_|replace|asdict)", node.attr):
                assert ast.unparse(node.value) == "self", (module, node.attr)
