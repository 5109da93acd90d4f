"""Sparse M-matrix kernels. Arrays go in and out; nothing here knows a graph."""
