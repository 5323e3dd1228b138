@echo off
rem Runs the linters, the type checker and the tests, on Windows. The first run sets up .venv.
rem Arguments go to pytest, and then only pytest runs: .\check tests\csg -k sun
"%~dp0scripts\launch.cmd" check %*
