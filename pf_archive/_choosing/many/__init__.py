"""Kernels for fronts of 3 to 15 objectives. They share no algorithm with the exact solver."""
