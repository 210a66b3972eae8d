//! `scripts/install-packages`, with an apt that sees only a folder of made-up packages.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use ldp_lab::{cannot_run, output_of};

const INSTALLED: &str = "Package: incumbent\nStatus: install ok installed\nVersion: 1\nArchitecture: all\n";

/// Builds a package with one program, and returns its entry for the index.
fn build(root: &Path, name: &str, relations: &str) -> String {
    let (tree, file) = (root.join(name), format!("{name}_1_all.deb"));
    let control = format!(
        "Package: {name}\nVersion: 1\nArchitecture: all\nMaintainer: none\nDescription: test\n{relations}"
    );
    for folder in ["DEBIAN", "usr/bin"] {
        fs::create_dir_all(tree.join(folder)).unwrap();
    }
    fs::write(tree.join("DEBIAN/control"), &control).unwrap();
    let program = tree.join("usr/bin").join(name);
    fs::write(&program, format!("#!/bin/sh\necho {name} \"$@\"\n")).unwrap();
    fs::set_permissions(program, fs::Permissions::from_mode(0o755)).unwrap();
    let deb = root.join("archive").join(&file);
    output_of(Command::new("dpkg-deb").arg("--build").arg(tree).arg(&deb));
    let sum = output_of(Command::new("sha256sum").arg(&deb));
    format!("{control}Filename: {file}\nSize: {}\nSHA256: {}\n\n", deb.metadata().unwrap().len(), &sum[..64])
}

#[test]
fn a_package_that_conflicts_with_an_installed_one_is_unpacked_and_nothing_is_removed() {
    if !Path::new("/usr/bin/apt-get").exists() || !nix::unistd::geteuid().is_root() {
        return cannot_run("this needs apt, and root");
    }
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    for name in [
        "archive",
        "dpkg",
        "etc/apt/apt.conf.d",
        "var/lib/apt/lists/partial",
        "var/cache/apt/archives/partial",
    ] {
        fs::create_dir_all(root.join(name)).unwrap();
    }
    let index = build(root, "rival", "Conflicts: incumbent\nDepends: helper\n") + &build(root, "helper", "");
    let place = root.display();
    for (name, text) in [
        ("archive/Packages", index),
        ("dpkg/status", INSTALLED.to_owned()),
        ("etc/apt/sources.list", format!("deb [trusted=yes] copy:{place}/archive ./\n")),
        (
            "apt.conf",
            format!("Dir \"{place}\"; Dir::State::status \"{place}/dpkg/status\"; APT::Sandbox::User root;"),
        ),
    ] {
        fs::write(root.join(name), text).unwrap();
    }

    let scripts = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../scripts");
    let mut shell = Command::new("bash");
    shell.current_dir(scripts).args(["-c", "source ./lib.sh && install_packages rival && rival runs"]);
    shell
        .env("APT_CONFIG", root.join("apt.conf"))
        .env("DPKG_ADMINDIR", root.join("dpkg"))
        .env("XDG_CACHE_HOME", root);
    assert_eq!(output_of(&mut shell), "rival runs\n");
    assert!(root.join("ldpd/packages/rival/root/usr/bin/helper").exists());
    assert_eq!(fs::read_to_string(root.join("dpkg/status")).unwrap(), INSTALLED);
}
