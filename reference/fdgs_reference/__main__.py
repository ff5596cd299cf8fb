"""`python -m fdgs_reference`."""

import sys

from .cli import main

sys.exit(main(sys.argv[1:]))
