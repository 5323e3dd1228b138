"""Write the static signatures of the Python API from the declarations in `csg`.

python scripts/stubs.py
"""

import subprocess
import sys
from inspect import Parameter, signature
from keyword import iskeyword
from pathlib import Path
from textwrap import fill

import csg
from csg.attributes.records import Record
from csg.base.files import write_text
from csg.nodes import NODE_TYPES, Node
from csg.nodes.builders import builder

ROOT = Path(__file__).parents[1]

# What each kind of spec accepts. The names are those of csg/attributes/inputs.py.
TYPES = {
    "number": "Number",
    "integer": "Number",
    "flag": "Flag",
    "vector": "Vector",
    "color": "Color",
    "text": "Text",
    "file": "File",
    "date": "Date",
    "clock": "Clock",
    "anchor": "str | Vector",
    "points": "Points",
    "outline": "Points",
    "numbers": "Vector",
    "outlines": "Rings",
    "faces": "Points",
    "face_name": "str",
    "face_names": "str | Iterable[str]",
    "face_pairs": "Iterable[Iterable[str]]",
    "matrix": "Points",
    "material": "Material | str | Data",
    "arguments": "Mapping[str, Flag] | Data",
    "node": "Node | Data",
    "children": "Iterable[Node | Data]",
}
HEADER = """\
# Written by scripts/stubs.py from the declarations in csg/. Change those, not this file.
"""
# Ruff removes the imports that a stub does not use.
IMPORTS = """
from collections.abc import Iterable, Mapping
from typing import Any, Literal
from typing_extensions import Self
from csg.attributes.inputs import Clock, Color, Data, Date, File, Flag, Number, Points, Rings
from csg.attributes.inputs import Text, Vector
from csg.attributes.records import Record
from csg.document.lights import Light
from csg.syntax.expressions import Expression
"""
PUBLIC = {name: getattr(csg, name) for name in csg.__all__ if name not in NODE_TYPES}
RECORDS = [cls for cls in PUBLIC.values() if isinstance(cls, type) and issubclass(cls, Record)]


def accepted(spec):
    """The types that a spec accepts, as the members of a union."""
    if spec.kind == "choice":
        return [f"Literal{list(spec.choices)}"]
    if spec.kind == "record":
        record = spec.record
        bare = accepted(record.fields[record.shorthand]) if record.shorthand else []
        return [record.__name__, *bare, *["Node"] * (record is csg.Part), "Data"]
    if spec.kind == "named":
        return [f"Mapping[str, {union(accepted(spec.item))}]", "Data"]
    if spec.kind == "list":
        return [f"Iterable[{spec.what.title()} | Data]"]
    if spec.kind not in TYPES:
        raise SystemExit(f"add the kind {spec.kind!r}, which {spec.name} has, to TYPES")
    types = [TYPES[spec.kind]]
    if spec.kind == "vector" and (spec.uniform or spec.about_z):
        types.insert(0, "Number")
    if getattr(spec, "from_param", False):
        types += ["Expression", "Data"]
    return types


def union(types):
    return " | ".join(dict.fromkeys(types))


def spelled(name):
    return name + "_" * iskeyword(name)


def parameter(name, spec):
    """A parameter of a call that makes a record. None stands for the default."""
    if spec.required:
        return f"{spelled(name)}: {union(accepted(spec))}"
    is_plain = spec.default is None or type(spec.default) in (bool, int, float, str)
    default = repr(spec.default) if is_plain else "..."
    return f"{spelled(name)}: {union([*accepted(spec), 'None'])} = {default}"


def function(name, parameters, result, summary, specs=(), indent=""):
    """A definition whose docstring, which editors show, explains each of `specs`."""
    margin = indent + "    "
    opening = '"""' + " ".join(summary.split())
    lines = [fill(opening, 96, initial_indent=margin, subsequent_indent=margin), ""]
    for spec in specs:
        line = f"{spelled(spec.name)}: {spec.doc}" + (f" ({spec.unit})" if spec.unit else "")
        lines.append(fill(line, 96, initial_indent=margin, subsequent_indent=margin + "    "))
    docstring = "\n".join([*lines, margin + '"""']) if specs else lines[0] + '"""'
    return f"{indent}def {name}({', '.join(parameters)}) -> {result}:\n{docstring}\n\n"


def builder_stub(name, cls):
    positional, keywords, specs = [], [], []
    for found in signature(builder(name)).parameters.values():
        spec = cls.fields[key := found.name.rstrip("_")]
        if found.kind is Parameter.VAR_POSITIONAL:
            positional.append(f"*shapes: {TYPES['node']} | {TYPES['children']}")
        is_positional = found.kind is Parameter.POSITIONAL_OR_KEYWORD
        (positional if is_positional else keywords).append(parameter(key, spec))
        if key not in Node.fields:
            specs.append(spec)
    star = [] if "children" in cls.fields else ["*"]
    return function(name, [*positional, *star, *keywords], "Node", cls.__doc__, specs)


def replace_stub(types):
    """The `replace` method, from the types that each field accepts."""
    fields = [f"{spelled(name)}: {union([*kinds, 'None'])} = ..." for name, kinds in types.items()]
    return function("replace", ["self", "*", *fields], "Self", Record.replace.__doc__, (), "    ")


def record_stub(cls):
    named = signature(cls.__init__).parameters
    positional = [parameter(name, spec) for name, spec in cls.fields.items() if name in named]
    keywords = [parameter(name, spec) for name, spec in cls.fields.items() if name not in named]
    types = {name: accepted(spec) for name, spec in cls.fields.items()}
    if "folder" in named:
        keywords.append("folder: File | None = None")
        types["folder"] = ["File"]
    parameters = ["self", *positional, "*", *keywords]
    summary = cls.__doc__.partition("\n\n")[0]
    init = function("__init__", parameters, "None", summary, cls.fields.values(), "    ")
    return init + replace_stub(types)


def node_stub():
    """Every builder returns a Node, so that a variable may hold any. It has every type's fields."""
    types = {}
    for cls in NODE_TYPES.values():
        for name, spec in cls.fields.items():
            types.setdefault(name, []).extend(accepted(spec))
    attributes = [f"    {spelled(name)}: Any\n" for name in types if not hasattr(Node, name)]
    return "".join(attributes) + replace_stub(types)


def tidied(path, text):
    for command in ("format", "check --fix-only --select F401,I,RUF022", "format"):
        ruff = [sys.executable, "-m", "ruff", *command.split(), "-q", "--stdin-filename", str(path)]
        text = subprocess.run(
            ruff, input=text, stdout=subprocess.PIPE, encoding="utf-8", cwd=ROOT, check=True
        ).stdout
    return text


def stubs():
    """The text of each stub file, by its path."""
    imports = IMPORTS + "".join(
        f"from {value.__module__} import {name}\n" for name, value in PUBLIC.items()
    )
    package = [HEADER, f'"""{csg.__doc__}"""\n', imports, f"__all__ = {csg.__all__}\n"]
    package += [builder_stub(name, cls) for name, cls in NODE_TYPES.items()]
    # Each `replace` narrows that of Record, which takes any keyword.
    silenced = '# mypy: disable-error-code="override"\n'
    bases = [HEADER, silenced, imports]
    for cls in RECORDS:
        body = node_stub() if cls is Node else record_stub(cls)
        bases.append(f"class {cls.__name__}Signature(Record):\n{body}")
    files = {"csg/__init__.pyi": package, "csg/attributes/signatures.pyi": bases}
    return {ROOT / name: tidied(ROOT / name, "".join(parts)) for name, parts in files.items()}


if __name__ == "__main__":
    for path, text in stubs().items():
        write_text(path, text)
