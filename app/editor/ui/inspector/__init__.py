"""The panel that shows and edits the fields of the selection and of the scene."""
