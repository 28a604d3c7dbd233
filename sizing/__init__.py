"""Design stand-alone power systems: wind, solar, battery and diesel."""
