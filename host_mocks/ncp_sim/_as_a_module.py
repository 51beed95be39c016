"""`python -m ncp_sim` looks in the working folder first, where a code.py would hide Python's."""

import os
import sys

if sys.argv[:1] == ["-m"] and "ncp_sim" in sys.orig_argv and sys.path[0] == os.getcwd():
    sys.path.append(sys.path.pop(0))
