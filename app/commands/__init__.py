"""One module for each subcommand. Its docstring is its help; heavy imports wait until `run`."""
