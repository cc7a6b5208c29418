"""Users' files: bytes, to rows of cells, to a sheet, to a site, a reference or candidates."""
