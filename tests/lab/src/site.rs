//! A lab's folder and namespaces, and the certainty that they are removed.
//!
//! Clean-up is the job of a separate process, so that it also happens after Ctrl-C or SIGKILL.

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

pub struct Site {
    pub directory: PathBuf,
    /// Labels go into the kernel.
    pub mpls: bool,
    janitor: Child,
}

impl Site {
    pub fn new(mpls: bool) -> Site {
        let directory = tempfile::Builder::new().prefix("ldp-lab-").tempdir().unwrap().keep();
        let janitor = Command::new("sh")
            .args(["-c", include_str!("janitor.sh"), "janitor"])
            .arg(&directory)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()
            .unwrap();
        // FRR drops its privileges, and must still reach its files.
        fs::set_permissions(&directory, fs::Permissions::from_mode(0o755)).unwrap();
        Site { directory, mpls, janitor }
    }

    /// Returns its full name, which is as unique as the folder's.
    pub fn add_namespace(&self, name: &str) -> String {
        let namespace = format!("{}-{name}", self.directory.file_name().unwrap().display());
        writeln!(self.janitor.stdin.as_ref().unwrap(), "{namespace}").unwrap();
        output_of(Command::new("ip").args(["netns", "add", &namespace]));
        namespace
    }

    fn print_logs(&self) {
        let mut files: Vec<_> = fs::read_dir(&self.directory).into_iter().flatten().flatten().collect();
        files.sort_by_key(fs::DirEntry::file_name);
        for file in files.iter().filter(|file| file.path().extension().is_some_and(|end| end == "log")) {
            let log = String::from_utf8_lossy(&fs::read(file.path()).unwrap_or_default()).into_owned();
            let lines: Vec<_> = log.lines().collect();
            let tail = lines[lines.len().saturating_sub(100)..].join("\n");
            eprintln!("--- {}\n{tail}", file.file_name().display());
        }
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.print_logs();
        }
        // Waiting closes the pipe first.
        let _ = self.janitor.wait();
    }
}

/// A child that is killed and reaped when dropped.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The standard output of a command that must succeed.
#[track_caller]
pub fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}
