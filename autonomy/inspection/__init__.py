"""What `inspect` understands of an input file. `dispatch` chooses the reader."""
