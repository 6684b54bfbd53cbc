"""A page that plays in a browser. `source/` has its HTML, CSS and JavaScript."""
