"""Reading a published table, and writing ours."""
