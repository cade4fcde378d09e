"""`python tests/random_models --help`."""

import sys
from pathlib import Path

sys.path.remove(sys.path[0])
sys.path.insert(0, str(Path(__file__).parents[1]))

from random_models.survey import main

sys.exit(main())
