# Finds a Python for launch.py, and passes the arguments on. `hewn` and `check` source this.
for python in ${PYTHON:+"$PYTHON"} python3 python3.13 python3.12 python3.11 python3.10 python; do
    if command -v "$python" >/dev/null; then
        exec "$python" "$root/scripts/launch.py" "$@"
    fi
done
echo "Hewn needs Python 3.10 to 3.13. Install one, or name it in PYTHON." >&2
exit 1
