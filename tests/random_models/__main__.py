"""`python tests/random_models --help`."""

import os
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.remove(sys.path[0])
sys.path.insert(0, str(Path(__file__).parents[1]))

from random_models.survey import main

sys.exit(main())
