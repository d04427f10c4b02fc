"""The judges and hints of each chapter's exercises. Importing a module registers them."""
