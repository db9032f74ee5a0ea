"""``python -m survconcord``."""

from ._cli.main import main

raise SystemExit(main())
