//! A file system that a test can fill.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::process::Command;

use nix::sched::{CloneFlags, unshare};

use crate::Router;
use crate::site::output_of;

/// A small tmpfs on a router's `state-dir`.
pub struct SmallDisk {
    directory: PathBuf,
}

impl SmallDisk {
    /// Call it when all routers and links exist. Only this thread and what it starts from now on see the
    /// mount, so however the test ends, the machine is not left with it.
    pub fn mount(router: &Router) -> SmallDisk {
        let directory = router.state_dir();
        fs::create_dir(&directory).unwrap();
        unshare(CloneFlags::CLONE_NEWNS).unwrap();
        output_of(Command::new("mount").args(["--make-rslave", "/"]));
        output_of(Command::new("mount").args(["-t", "tmpfs", "-o", "size=8m", "small"]).arg(&directory));
        SmallDisk { directory }
    }

    /// Takes all the space that is left.
    pub fn fill(&self) {
        let mut filler = File::options().create(true).append(true).open(self.filler()).unwrap();
        let error = io::copy(&mut io::repeat(1), &mut filler).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::StorageFull);
    }

    /// Gives it back.
    pub fn free(&self) {
        fs::remove_file(self.filler()).unwrap();
    }

    fn filler(&self) -> PathBuf {
        self.directory.join("filler")
    }
}
