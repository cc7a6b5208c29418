"""Do the site's scores fit their reference? If not, nothing that needs them is concluded."""
