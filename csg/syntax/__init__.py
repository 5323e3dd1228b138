"""The syntax of model files: YAML that knows its place in the text, and expressions.

`parsing` turns the C parser's events into mappings, lists and strings, with their comments.
`layout` and `scalars` go the other way. Nothing here knows what the keys mean.
"""
