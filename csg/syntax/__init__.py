"""The syntax of model files: YAML that knows its place in the text, and expressions.

`parsing` turns the C parser's events into mappings, lists and strings. `layout` and `scalars` go
the other way. To change a text in place, `spans` finds where everything is in it, `splicing` and
`joining` cut it up and put it together, `flow` puts a value in brackets, and `aliases` follows its
anchors. Nothing here knows what the keys mean.
"""
