"""Where observations come from and commands go."""
