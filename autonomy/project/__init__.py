"""What a user starts from: a small project, and the schemas for its editor."""
