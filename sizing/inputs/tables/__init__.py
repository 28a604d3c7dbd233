"""From one file to its columns and stamps, whatever wrote it."""
