"""Certificates for the cases that use TLS."""

import subprocess
from pathlib import Path

NAME = "r1.example"


def make(directory: Path) -> None:
    """Writes an authority, `ca.pem`, and `r1.pem` with `r1.key`, which serve both ends of a connection."""
    new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1"
    for arguments in [
        "-subj /CN=ca -keyout ca.key -out ca.pem",
        f"-subj /CN={NAME} -keyout r1.key -out r1.pem -CA ca.pem -CAkey ca.key"
        f" -addext basicConstraints=CA:FALSE -addext subjectAltName=DNS:{NAME},IP:127.0.0.1",
    ]:
        subprocess.run(f"{new} {arguments}".split(), cwd=directory, check=True, capture_output=True)
