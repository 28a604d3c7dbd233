"""From users' files to arrays on one time axis."""
