"""The five algorithms, one module for each paper."""
