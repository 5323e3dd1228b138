"""SVG and DXF drawings as flat regions.

A reader (`svg`, `dxf`) turns a file into a `Sheet` of marks, whose curves are not yet chords.
`painting` turns a sheet into rings, as finely as it is asked to. Points are complex numbers here.
"""
