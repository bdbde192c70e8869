"""The pipeline in its order, and the jobs that are built on it."""
