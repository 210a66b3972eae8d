//! Whether systemd-networkd or NetworkManager will delete our entries. The daemon writes them again at
//! once, but traffic goes unlabelled meanwhile, and for as long as the daemon is down.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::report::Report;

/// What networkd deletes whenever it configures a link, by the setting that stops it.
const NETWORKD_SETTINGS: [(&str, &str); 2] =
    [("ManageForeignRoutes", "push entries"), ("ManageForeignRoutingPolicyRules", "routing rules")];
/// A drop-in hides those of the same name in the directories before its own.
const DROP_IN_ROOTS: [&str; 4] = ["usr/lib", "usr/local/lib", "run", "etc"];

/// The file system in which the managers keep their state.
pub struct Machine<'a>(pub &'a Path);

impl Machine<'_> {
    /// Blocks. `interfaces` are those on which LDP runs, by index.
    pub fn check(&self, report: &mut Report, interfaces: &[(u32, String)]) {
        if self.runs("systemd-networkd") && self.networkd_manages_a_link() {
            self.check_networkd(report);
        }
        if self.runs("NetworkManager") {
            for (_, name) in
                interfaces.iter().filter(|(index, name)| self.network_manager_manages(*index, name))
            {
                let summary = format!(
                    "NetworkManager manages {name}, and deletes our push entries there when it applies its connection"
                );
                let advice = format!(
                    "Add interface-name:{name} to unmanaged-devices under [keyfile] in /etc/NetworkManager/conf.d, \
                     and configure the link by other means."
                );
                report.warning("network-manager", summary, advice);
            }
        }
        report.otherwise_ok(
            "network-manager",
            "neither systemd-networkd nor NetworkManager will delete our entries",
        );
    }

    fn check_networkd(&self, report: &mut Report) {
        let text = self.networkd_configuration();
        for (setting, what) in NETWORKD_SETTINGS {
            let value = values(&text, setting).last().unwrap_or("yes").to_lowercase();
            if !["no", "n", "false", "f", "off", "0"].contains(&value.as_str()) {
                report.warning(
                    "network-manager",
                    format!("systemd-networkd deletes our {what} whenever it starts or configures a link"),
                    format!("Set {setting}=no under [Network] in /etc/systemd/networkd.conf, and restart systemd-networkd."),
                );
            }
        }
    }

    /// systemd keeps this link, which leads nowhere, while a unit runs.
    fn runs(&self, service: &str) -> bool {
        self.0.join(format!("run/systemd/units/invocation:{service}.service")).is_symlink()
    }

    /// One is enough, since rules and `throw` entries belong to no link.
    fn networkd_manages_a_link(&self) -> bool {
        files_in(&self.0.join("run/systemd/netif/links"))
            .any(|path| values(&read(&path), "ADMIN_STATE").any(|state| state.starts_with("configur")))
    }

    /// All its files, in the order in which they override each other.
    fn networkd_configuration(&self) -> String {
        let mut drop_ins = BTreeMap::new();
        for root in DROP_IN_ROOTS {
            for path in files_in(&self.0.join(root).join("systemd/networkd.conf.d")) {
                if path.extension().is_some_and(|end| end == "conf") {
                    drop_ins.insert(path.file_name().map(ToOwned::to_owned), path);
                }
            }
        }
        let files = [self.0.join("etc/systemd/networkd.conf")].into_iter().chain(drop_ins.into_values());
        files.map(|path| read(&path) + "\n").collect()
    }

    /// For a link that someone else has configured it makes up a connection of the link's name, and only watches.
    fn network_manager_manages(&self, index: u32, name: &str) -> bool {
        let state = read(&self.0.join(format!("run/NetworkManager/devices/{index}")));
        let made_up = self.0.join(format!("run/NetworkManager/system-connections/{name}.nmconnection"));
        values(&state, "managed").any(|value| value == "true") && !made_up.exists()
    }
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_default()
}

fn files_in(directory: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(directory).into_iter().flatten().flatten().map(|entry| entry.path())
}

/// The values of the lines `key=value`.
fn values<'a>(text: &'a str, key: &'a str) -> impl Iterator<Item = &'a str> {
    let pairs = text.lines().filter_map(|line| line.split_once('='));
    pairs.filter(move |(name, _)| name.trim() == key).map(|(_, value)| value.trim())
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Root(tempfile::TempDir);

    impl Root {
        fn running(service: &str) -> Root {
            let root = Root(tempfile::tempdir().unwrap());
            let units = root.0.path().join("run/systemd/units");
            fs::create_dir_all(&units).unwrap();
            std::os::unix::fs::symlink("0123", units.join(format!("invocation:{service}.service"))).unwrap();
            root
        }

        fn write(&self, path: &str, text: &str) {
            let path = self.0.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }

        fn advice(&self) -> String {
            let mut report = Report::default();
            Machine(self.0.path()).check(&mut report, &[(2, "eth1".to_owned())]);
            report.finish().findings.into_iter().map(|finding| finding.advice).collect()
        }
    }

    #[test]
    fn the_settings_of_networkd_are_named_until_the_last_file_turns_them_off() {
        let root = Root::running("systemd-networkd");
        root.write("run/systemd/netif/links/2", "ADMIN_STATE=unmanaged\n");
        assert_eq!(root.advice(), "");
        root.write("run/systemd/netif/links/3", "ADMIN_STATE=configured\n");
        root.write(
            "etc/systemd/networkd.conf",
            "[Network]\n#ManageForeignRoutes=no\nManageForeignRoutingPolicyRules = no",
        );
        assert!(root.advice().contains("ManageForeignRoutes=no") && !root.advice().contains("PolicyRules"));
        root.write("usr/lib/systemd/networkd.conf.d/10-a.conf", "[Network]\nManageForeignRoutes=false\n");
        assert_eq!(root.advice(), "");
        root.write(
            "etc/systemd/networkd.conf.d/10-a.conf",
            "[Network]\nManageForeignRoutingPolicyRules=yes\n",
        );
        assert!(root.advice().contains("ManageForeignRoutes=no") && root.advice().contains("PolicyRules=no"));
    }

    #[test]
    fn network_manager_is_named_only_while_it_runs_and_configures_an_ldp_interface() {
        for (service, named) in [("NetworkManager", true), ("other", false)] {
            let root = Root::running(service);
            root.write("run/NetworkManager/devices/3", "[device]\nmanaged=true\n");
            assert_eq!(root.advice(), "");
            root.write("run/NetworkManager/devices/2", "[device]\nmanaged=true\n");
            assert_eq!(root.advice().contains("interface-name:eth1 to unmanaged-devices"), named);
            root.write("run/NetworkManager/system-connections/eth1.nmconnection", "");
            assert_eq!(root.advice(), "");
        }
    }
}
