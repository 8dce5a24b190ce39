"""What each `dengue-gsa` command does."""
