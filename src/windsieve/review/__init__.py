"""`windsieve review`: the report pages with controls, which write overrides and settings."""
