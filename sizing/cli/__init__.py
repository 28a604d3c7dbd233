"""Arguments in, terminal output out; no logic."""
