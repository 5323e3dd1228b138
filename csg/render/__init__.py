"""From a document to pictures, films and distances, by way of the engine."""
