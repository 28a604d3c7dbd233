"""Wind that was never measured: synthetic years, storage need and compact profiles."""
