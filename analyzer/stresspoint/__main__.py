import os
import sys

if __name__ == "__main__":
    # `python -m` puts the working directory first, and that is the code under analysis, never to be imported.
    if not sys.flags.safe_path and sys.path[0] in ("", os.getcwd()):
        del sys.path[0]

    from stresspoint.cli.main import run

    run()
