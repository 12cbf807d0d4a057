"""The site's processes: all under one supervisor, or each on its own."""
