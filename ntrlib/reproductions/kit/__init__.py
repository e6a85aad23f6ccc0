"""What the reproductions of the five papers share."""
