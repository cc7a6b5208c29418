"""`python -m paleodem_app`, which is the `paleodem` command."""

from paleodem_app.cli import main

raise SystemExit(main())
