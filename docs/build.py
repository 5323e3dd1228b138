"""Write docs/reference.md and its pictures from the declarations in `csg`.

python docs/build.py            the page and every picture
python docs/build.py box hull   the page, and only these pictures
python docs/build.py --text     the page alone
"""

import sys
from pathlib import Path
from textwrap import dedent

import csg
from csg.attributes import Number, Vector
from csg.attributes.corners import Corner
from csg.base.files import write_text
from csg.document.lights import LIGHT_TYPES, Light
from csg.document.writing import value_to_yaml
from csg.images import write_image
from csg.nodes import COMMON_FIELDS, NODE_TYPES, Flat, Operation, Solid

DOCS = Path(__file__).parent
PICTURE_SIZE = (360, 270)

KINDS = {
    "flag": "true or false",
    "color": "colour",
    "outline": "points and [corners](#corner)",
    "outlines": "lists of those",
    "anchor": "words, or 3 numbers from -1 to 1",
    "faces": "lists of numbers",
    "face_name": "a [face](format.md#faces)",
    "face_names": "[faces](format.md#faces)",
    "face_pairs": "pairs of [faces](format.md#faces)",
    "matrix": "rows of four",
    "material": "name or [material](#material)",
    "arguments": "mapping",
    "named": "mapping",
    "date": "date or number",
    "clock": "time or number",
}
SETTINGS = {
    "Param": csg.Param,
    "Part": csg.Part,
    "Corner": Corner,
    "Material": csg.Material,
    "Texture": csg.Texture,
    "Bump": csg.Bump,
    "Camera": csg.Camera,
    "Environment": csg.Environment,
    "Animation": csg.Animation,
    "Render": csg.RenderSettings,
}
INTRODUCTION = """\
<!-- Written by docs/build.py from the declarations in csg/. Change those, not this page. -->
# Reference

Every node type and every field. [The model format](format.md) explains how they go together.
In [Python](python.md), each node type is a function with the same name and fields.
Lengths are millimetres, angles degrees and times seconds. Z is up.
"""


def section_of(cls):
    if issubclass(cls, Solid | Flat):
        return "Flat shapes" if cls.flat else "Solids"
    if not issubclass(cls, Operation):
        return "Reuse"
    return "From flat to solid" if cls.takes == "flat" else "Operations"


def takes(spec):
    if spec.choices:
        return ", ".join(f"`{choice}`" for choice in spec.choices)
    if spec.kind == "record":
        title = next(title for title, cls in SETTINGS.items() if cls is spec.record)
        return f"[{title.lower()}](#{title.lower()})"
    if spec.kind in KINDS or not isinstance(spec, Number):
        return KINDS.get(spec.kind, spec.kind)
    words = "whole number" if spec.whole else "number"
    if isinstance(spec, Vector):
        words = f"{'1 or ' * (spec.uniform or spec.about_z)}{spec.components} {words}s"
    limits = ["above 0"] * spec.positive
    if spec.low > float("-inf") or spec.high < float("inf"):
        limits.append(spec.range)
    return ", ".join(filter(None, [words, spec.unit, *limits]))


def table(cls, omit=()):
    rows = []
    for name, spec in cls.fields.items():
        if name not in omit:
            plain = spec.default not in (None, (), {}) and spec.kind != "record"
            default = f"`{value_to_yaml(spec.default, spec)}`" if plain else ""
            default = "required" if spec.required else default
            rows.append(f"| `{name}` | {takes(spec)} | {default} | {spec.doc} |\n")
    return "| Field | Takes | Default | Meaning |\n|---|---|---|---|\n" * bool(rows) + "".join(rows)


def summary(cls):
    return " ".join(cls.__doc__.split()) + "\n"


def node_entry(name, cls):
    text = summary(cls)
    if issubclass(cls, Operation):
        children = {"solid": "solids", "flat": "flat shapes", "either": "solids or flat shapes"}
        text += f"Its `children` are {children[cls.takes]}.\n"
    example = f"```yaml\n{dedent(cls.example).strip()}\n```\n"
    fields = table(cls, omit=(*COMMON_FIELDS, "children"))
    return [f"### {name}\n", text, f"![{name}](images/nodes/{name}.jpg)\n", example, fields]


def page():
    sections = {}
    for name, cls in NODE_TYPES.items():
        sections.setdefault(section_of(cls), {})[name] = cls
    index = {**sections, "Lights": LIGHT_TYPES, "The rest": [title.lower() for title in SETTINGS]}
    links = "".join(
        f"| {title} | {', '.join(f'[{name}](#{name})' for name in names)} |\n"
        for title, names in index.items()
    )
    parts = [INTRODUCTION, f"| Kind | Entries |\n|---|---|\n{links}"]
    parts += ["## A model file\n", table(csg.Scene), "## Every node\n", table(csg.Node)]
    for title, types in sections.items():
        parts.append(f"## {title}\n")
        parts += [part for name, cls in types.items() for part in node_entry(name, cls)]
    parts += ["## Lights\n", "Every light has a `type`, and these fields.\n", table(Light)]
    for name, cls in LIGHT_TYPES.items():
        parts += [f"### {name}\n", summary(cls), table(cls, omit=Light.fields)]
    parts.append("## The rest\n")
    for title, cls in SETTINGS.items():
        parts += [f"### {title}\n", summary(cls), table(cls)]
    return "\n".join(filter(None, parts))


def main(arguments):
    write_text(DOCS / "reference.md", page())
    folder = DOCS / "images" / "nodes"
    folder.mkdir(parents=True, exist_ok=True)
    for name in [] if arguments == ["--text"] else arguments or NODE_TYPES:
        scene = csg.loads(dedent(NODE_TYPES[name].example), name=name)
        write_image(folder / f"{name}.jpg", scene.render(PICTURE_SIZE, quality="final"))
        print(name, file=sys.stderr)


if __name__ == "__main__":
    main(sys.argv[1:])
