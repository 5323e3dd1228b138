"""Named commands, which menus, buttons and shortcuts all run."""
