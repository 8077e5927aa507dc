"""What a problem and a solution are, and the door to the schemes."""
