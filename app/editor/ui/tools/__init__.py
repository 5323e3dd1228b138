"""The viewport's tools: what the left mouse button does to the model.

To add one, subclass `tool.Tool` in a file of its own, or `modal.ModalTool` if it makes one edit and
ends. Give it a command that calls `Toolbox.take`. The viewport and the status line need no change.
"""
