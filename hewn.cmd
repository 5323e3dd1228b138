@echo off
rem Runs Hewn from this checkout, on Windows. The first run sets up .venv.
rem There is no "call" here, as it would take the percent sign out of a pattern for frames.
"%~dp0scripts\launch.cmd" hewn %*
