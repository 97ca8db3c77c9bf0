"""The catalogues of the dashboard and of the report's first page. No alarm depends on them."""
