"""Modal dialogs, and the opening, saving and exporting that is done through them."""
