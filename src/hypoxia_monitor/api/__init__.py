"""Every way in and out for people: HTTP, websocket, dashboard, command line, reports."""
