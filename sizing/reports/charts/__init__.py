"""Charts as plain plotly dicts, which cost no import and no validation."""
