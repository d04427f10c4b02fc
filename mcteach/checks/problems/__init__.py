"""The judges and hints of each problem set. Importing a module registers them."""
