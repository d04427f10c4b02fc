"""Find the files in a download, and work out whose each is."""
