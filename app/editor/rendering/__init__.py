"""Pictures and long jobs, made in other processes so that the window never waits."""
