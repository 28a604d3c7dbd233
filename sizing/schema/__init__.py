"""The study file as frozen classes."""
