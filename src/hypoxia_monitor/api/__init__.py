"""The HTTP and websocket server, and the dashboard."""
