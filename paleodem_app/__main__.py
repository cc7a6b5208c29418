from paleodem_app.cli import main

raise SystemExit(main())
