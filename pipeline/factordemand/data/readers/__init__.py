"""One module a file format or table layout. Each ends in a Cube; `files.read_cube` chooses among them."""
