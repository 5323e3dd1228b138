@echo off
rem Finds a Python for launch.py, and passes the arguments on. hewn.cmd and check.cmd end in this.
rem Each is tried first, because Windows has a python.exe that only advertises its Store.
setlocal
set HEWN_PYTHON=
if defined PYTHON set HEWN_PYTHON="%PYTHON%"
if not defined HEWN_PYTHON call :try python
if not defined HEWN_PYTHON call :try py
if not defined HEWN_PYTHON goto missing
%HEWN_PYTHON% "%~dp0launch.py" %*
exit /b %errorlevel%

:try
%1 -c "import sys" >nul 2>nul <nul
if "%errorlevel%"=="0" set HEWN_PYTHON=%1
exit /b 0

:missing
echo Hewn needs Python 3.10 to 3.13. Install one from python.org, or name it in PYTHON. 1>&2
exit /b 1
