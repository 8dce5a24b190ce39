from dengue_gsa.cli import main

raise SystemExit(main())
