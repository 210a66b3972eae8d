"""Tests of the package, its units and the live drill. `make test-deb` runs them."""
