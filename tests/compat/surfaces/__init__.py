"""Finds out by running ldpd and ldpctl what a program can rely on, and compares that with the release."""
