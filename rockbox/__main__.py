import sys

from rockbox._cli import main

sys.exit(main())
