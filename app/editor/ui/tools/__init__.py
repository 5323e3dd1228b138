"""The viewport's tools: what the left mouse button does to the model.

To add one, subclass `tool.Tool` in a file of its own, and give it a command that calls
`Toolbox.toggle` with its class. The viewport and the status line need no change.
"""
