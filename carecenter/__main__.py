import sys

from carecenter.cli import main

sys.exit(main())
