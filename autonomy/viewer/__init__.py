"""See a tree and what it did: the page and its server, the debugger, and pictures that need no browser."""
