"""The server, a visitor's session, its state and its links."""
