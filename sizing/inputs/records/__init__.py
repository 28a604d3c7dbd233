"""From readings to whole years on the site's calendar."""
