"""Pictures and long tasks, made in other processes so that the window never waits."""
