"""How long a browser may keep the server's answers."""

FOR_GOOD = {"Cache-Control": "public, max-age=31536000, immutable"}  # its address has its version
NEVER_KEPT = {"Cache-Control": "no-store"}
