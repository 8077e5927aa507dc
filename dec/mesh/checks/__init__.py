"""What a triangulation must not have, and what it should not."""
