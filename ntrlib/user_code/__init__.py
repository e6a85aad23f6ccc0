"""A user's functions as the tools need them: their source, their digest, and limits on their runs."""
