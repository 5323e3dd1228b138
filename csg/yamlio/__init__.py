"""Model files: YAML in and out.

`parsing` turns the C parser's events into mappings, lists and strings, which `reading` hands to the
records' own constructors. `writing` and `layout` go the other way. Comments ride on the records.
"""
