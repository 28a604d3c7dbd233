"""Results as JSON, CSV, workbook and HTML."""
