"""The `autonomy` command, one module a subcommand."""
