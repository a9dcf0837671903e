"""A module that the simulation imports only while it evaluates."""

METRE = 1
