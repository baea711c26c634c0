"""Many runs of one scenario: every combination of values, a search for a failure, or a search for the best."""
