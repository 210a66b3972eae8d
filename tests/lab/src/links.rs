//! What can happen to a link.

use crate::Router;

impl Router {
    /// Sets our end of the link `up` or `down`. The neighbor's end gains or loses carrier.
    #[track_caller]
    pub fn set_link(&self, neighbor: &Router, state: &str) {
        self.ip(&format!("link set {} {state}", self.interface_to(neighbor)));
    }

    /// Deletes both ends of the link, and with them its routes.
    #[track_caller]
    pub fn delete_link(&self, neighbor: &Router) {
        self.ip(&format!("link delete {}", self.interface_to(neighbor)));
    }

    /// Makes a deleted link again, with its old name and addresses but a new index.
    #[track_caller]
    pub fn remake_link(&self, neighbor: &Router) {
        let name = self.interface_to(neighbor);
        self.ip(&format!("link add {name} type veth peer name {name} netns {}", neighbor.namespace()));
        for (near, far) in [(self, neighbor), (neighbor, self)] {
            near.ip(&format!("address add {}/24 dev {name}", near.address_facing(far)));
            near.set_link(far, "up");
        }
    }
}
