"""The tree, the timeline, the menus and the bars around the viewport."""
