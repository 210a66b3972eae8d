"""Turns rustdoc's JSON of a release into Rust that uses each of its public items, and so must keep compiling."""
