"""`python -m ssl_gym` is the `ssl-gym` command."""

import sys

from ssl_gym.cli import main

sys.exit(main())
