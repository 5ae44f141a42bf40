"""The benchmarks. Every module here is loaded."""
