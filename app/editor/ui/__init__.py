"""The window. Only this package uses Dear PyGui.

`window` builds the panels and hands each the few objects that it needs. None of them imports it.
Each of these imports only those after it: `window`, `layout`, `panels` and `inspector`, `commands`,
`viewport`, `tools` and `dialogs`, `shortcuts` and `toolkit`.
"""
