"""The part of the recorder that runs inside the profiled program.

That program's interpreter may not have stresspoint, so this package is copied to a scratch folder and imported from
there under another name. It uses only the standard library and relative imports, and runs on Python 3.9.
"""
