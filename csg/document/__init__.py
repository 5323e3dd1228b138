"""The data of a model file, and how it is read, resolved and written."""
