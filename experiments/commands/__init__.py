"""One module per `exowalk` command. Each imports heavy libraries only when it runs."""
