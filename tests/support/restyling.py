"""The same model in other people's styles of YAML, written by PyYAML and not by Hewn."""

import json
import re
from datetime import date

import yaml

STYLES = ("own", "block", "wide", "flow", "quoted", "json", "aliases", "commented")

ODD = [
    """\
%YAML 1.1
--- !!map
  # The whole file is indented.
  Params: &numbers
    a: !!float 1.50\t# c1;\ta tab
    ? b
    : 1e3
  model:
    ? type
    : Union
    Children:
    -
      # c2;
      TYPE: 'box'
      size:
      - 045
      - "2"
      - 1 +
        2
      note: >+
        folded # not a comment

    - # c3;
      type: extrude
      material: ~
      children: !!seq [ { type: polygon , points: [ to: [0, 0], [9, 0]
                      , [9, 9] # c4;
                      , [0, 9] , ] } , ]
    -    type: sphere
         material: {colour: "#123", }
         matrix:
         - - 1
           - 0
           - 0
           - 0
         - [0, 1, 0, 0]
         - [0, 0, 1, 0]
         - [0, 0, 0, 1]
  camera:
  lights: []
...
# c5;
""",
    """\
params: {<<: &sizes {a: 2, b: 3}, c: 4}
parts:
  peg: {params: *sizes, model: &peg {type: cylinder, radius: &r 2, height: *r}}  # c1;
model:
  type: union
  children: &all
    - &base  # c2;
      type: box
      size: &size [1, 2, 3]
      material: &red {color: red}
    - {<<: *base, translate: *size}  # c3;
    # c4;
    - *peg  # c5;
    - <<: [*base, {rotate: 30}]
      name: |
        turned
    - {type: hull, children: [*base, *peg]}
materials:
  one: *red
  two: {<<: *red, preset: metal}
render:
  quality: |-
    draft""",
]
"""YAML that is valid, though few would write it."""


class _IndentedLists(yaml.SafeDumper):
    def increase_indent(self, flow=False, indentless=False):
        return super().increase_indent(flow, False)


def restyled(text, style, rng):
    if style == "own":
        return text
    if style == "commented":
        return with_comments(rng, restyled(text, rng.choice(["own", "block", "wide"]), rng))
    data = _respelled(yaml.load(text, yaml.CSafeLoader), rng, {} if style == "aliases" else None)
    if style == "json":
        return json.dumps(data, indent=rng.choice([None, 2]))
    options = {
        "block": {"default_flow_style": False, "explicit_start": True, "explicit_end": True},
        "wide": {"default_flow_style": None, "indent": 4, "Dumper": _IndentedLists, "width": 60},
        "flow": {"default_flow_style": True, "width": 70},
        "quoted": {"default_flow_style": None, "default_style": "'", "width": 9999},
        "aliases": {"default_flow_style": rng.choice([None, False])},
    }[style]
    text = yaml.dump(data, sort_keys=False, allow_unicode=True, **options)
    if style == "block":
        text = re.sub(r"(?m)^( *)note: (\w[\w ,]*)$(?!\n\1 )", r"\1note: |-\n\1   \2", text)
        text = re.sub(r"(?m)(?<=: )(\d+\.\d+)$", r"\g<1>0", text)
    return text if rng.random() < 0.7 else text.rstrip("\n")


def _respelled(data, rng, shared):
    """With `shared`, equal collections become one object, which PyYAML writes as an alias."""
    if isinstance(data, list):
        data = [_respelled(item, rng, shared) for item in data]
    elif isinstance(data, dict):
        items = [(key, _respelled(value, rng, shared)) for key, value in data.items()]
        if "children" in data:
            items += [("hidden", False)] * ("hidden" not in data and rng.random() < 0.3)
            rng.shuffle(items)
        data = dict(items)
    else:
        return data.isoformat() if isinstance(data, date) else data
    return data if shared is None else shared.setdefault(repr(data), data)


def with_comments(rng, text):
    """Numbered comments and blank lines, wherever they leave the meaning as it is."""
    spans = [
        (token.start_mark.line, token.end_mark.line)
        for token in yaml.scan(text, yaml.CBaseLoader)
        if isinstance(token, yaml.ScalarToken)
    ]
    busy = {line for start, end in spans if start < end for line in range(start, end + 1)}
    lines = []
    for number, line in enumerate(text.splitlines()):
        if number not in busy:
            if rng.random() < 0.2:
                indent = rng.choice([len(line) - len(line.lstrip()), rng.randrange(9)])
                lines += [""] * rng.randrange(2)
                lines += [" " * indent + f"# c{len(lines)};\t'a': [#", *[""] * rng.randrange(2)]
            line += f" # c{len(lines)};" * (rng.random() < 0.3)
        lines.append(line)
    return "\n".join(lines) + "\n"
