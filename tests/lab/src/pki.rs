//! Certificates for gRPC over TCP, made with the `openssl` commands that the manual gives.

use std::path::PathBuf;
use std::process::Command;

use crate::site::output_of;
use crate::{Router, cannot_run};

pub struct Authority(PathBuf);

impl Authority {
    /// Without OpenSSL it says so and gives `None`.
    pub fn new(router: &Router, name: &str) -> Option<Authority> {
        if Command::new("openssl").arg("version").output().is_err() {
            cannot_run("openssl is not installed");
            return None;
        }
        let authority = Authority(router.file(name));
        std::fs::create_dir(&authority.0).unwrap();
        authority.request(&format!("-subj /CN={name} -keyout ca.key -out ca.pem"));
        Some(authority)
    }

    /// Makes `NAME.pem` and `NAME.key`, for the DNS name `NAME` and the address 127.0.0.1.
    pub fn issue(&self, name: &str) {
        self.request(&format!(
            "-CA ca.pem -CAkey ca.key -subj /CN={name} -addext basicConstraints=CA:FALSE \
             -addext subjectAltName=DNS:{name},IP:127.0.0.1 -keyout {name}.key -out {name}.pem"
        ));
    }

    pub fn path(&self, file: &str) -> String {
        self.0.join(file).display().to_string()
    }

    /// Issues the daemon's certificate, and has it listen on 127.0.0.1:6460 with `roles`.
    pub fn serve(&self, router: &Router, roles: &str) {
        self.issue("server");
        let [certificate, key, ca] = ["server.pem", "server.key", "ca.pem"].map(|file| self.path(file));
        router.configure(&format!(
            "[api]\nlisten = '127.0.0.1:6460'\ncertificate = '{certificate}'\nkey = '{key}'\nclient-ca = '{ca}'\n{roles}"
        ));
    }

    fn request(&self, arguments: &str) {
        let common = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -days 365";
        output_of(
            Command::new("openssl")
                .args(common.split(' '))
                .args(arguments.split_whitespace())
                .current_dir(&self.0),
        );
    }
}
