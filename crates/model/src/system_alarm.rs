//! The alarms that every node has about itself.

use std::sync::Arc;
use std::time::Duration;

use crate::{Alarm, AlarmRule, Condition, Name, Priority, TagPath, Tree};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum SystemAlarm {
    Device(Name),
    Disk,
    Store,
    Clock,
    Certificate,
    Restart,
    Notification,
    Damage,
    Forward,
    Report,
    Hold,
    Automation,
    /// To this neighbour.
    Link(Name),
    Copies,
    Forgery,
    Failover,
    Standby,
    Arbiter,
    Lease,
    Quorum,
    Replica(Name),
    Gateway(Name),
    Dispute,
}

impl SystemAlarm {
    /// No alarm of the plant file may have a path that begins with this.
    pub const PREFIX: &str = "system/";
    /// Those that do not depend on the plant.
    const OF_THE_HOST: [Self; 11] = [
        Self::Disk,
        Self::Store,
        Self::Clock,
        Self::Certificate,
        Self::Restart,
        Self::Notification,
        Self::Damage,
        Self::Forward,
        Self::Report,
        Self::Hold,
        Self::Automation,
    ];
    /// A device or a link that is back within this raises nothing.
    const LOSS_DELAY: Duration = Duration::from_secs(1);

    /// A link must stand this long before its alarm ends, so that flapping gives one alarm.
    const LINK_RETURN: Duration = Duration::from_secs(3);

    /// All but those of its devices.
    pub fn of_node(node: &Name, tree: &Tree) -> Vec<Self> {
        let links: Vec<_> = tree.neighbours(node).cloned().map(Self::Link).collect();
        let of_the_tree = [Self::Copies, Self::Forgery].into_iter().filter(|_| !links.is_empty());
        let is_pair = tree.get(node.as_str()).is_some_and(|linking| linking.pairing.is_some());
        let of_a_pair =
            [Self::Failover, Self::Standby, Self::Arbiter, Self::Lease].into_iter().filter(|_| is_pair);
        let replication = tree.get(node.as_str()).and_then(|linking| linking.replication.as_ref());
        let of_replicas = replication.into_iter().flat_map(|hosts| {
            let replicas = hosts.replicas.iter().map(|replica| Self::Replica(replica.name.clone()));
            let gateways = hosts.gateways.iter().map(|gateway| Self::Gateway(gateway.name.clone()));
            [Self::Quorum, Self::Dispute].into_iter().chain(replicas).chain(gateways)
        });
        Self::OF_THE_HOST
            .into_iter()
            .chain(of_replicas)
            .chain(of_the_tree)
            .chain(of_a_pair)
            .chain(links.iter().cloned())
            .collect()
    }

    pub fn is_momentary(&self) -> bool {
        matches!(
            self,
            Self::Clock
                | Self::Restart
                | Self::Damage
                | Self::Hold
                | Self::Automation
                | Self::Forgery
                | Self::Failover
                | Self::Dispute
        )
    }

    /// Whether a bft node's replicas keep it. Each gateway keeps the others for itself, so they need no quorum.
    pub fn is_replicated(&self) -> bool {
        use SystemAlarm::{Automation, Clock, Device, Dispute, Gateway, Hold, Restart};
        matches!(self, Device(_) | Clock | Restart | Hold | Automation | Gateway(_) | Dispute)
    }

    pub fn path(&self, node: &Name) -> TagPath {
        let rest = match self {
            Self::Device(name) => &format!("device/{name}"),
            Self::Disk => "disk",
            Self::Store => "store",
            Self::Clock => "clock",
            Self::Certificate => "certificate",
            Self::Restart => "restart",
            Self::Notification => "notification",
            Self::Damage => "damage",
            Self::Forward => "forward",
            Self::Report => "report",
            Self::Hold => "hold",
            Self::Automation => "automation",
            Self::Link(name) => &format!("link/{name}"),
            Self::Copies => "copies",
            Self::Forgery => "forgery",
            Self::Failover => "failover",
            Self::Standby => "standby",
            Self::Arbiter => "arbiter",
            Self::Lease => "lease",
            Self::Quorum => "quorum",
            Self::Replica(name) => &format!("replica/{name}"),
            Self::Gateway(name) => &format!("gateway/{name}"),
            Self::Dispute => "dispute",
        };
        format!("{}{node}/{rest}", Self::PREFIX).parse().expect("names are valid parts of a path")
    }

    pub fn alarm(self, node: &Name) -> Alarm {
        let (priority, description, consequence, action) = match &self {
            Self::Device(name) => (
                Priority::High,
                &*format!("The device {name} is lost"),
                "Its values are stale, its alarms cannot change, and it takes no command.",
                "Check its power and its connection. The device's page has the last error.",
            ),
            Self::Disk => (
                Priority::High,
                "The disk is nearly full",
                "History stops first, and later the journal, notifications and commands.",
                "Free some space on the disk that holds the data directory.",
            ),
            Self::Store => (
                Priority::High,
                "History or the journal is not being stored",
                "What happens now may be missing from the record.",
                "Mend the cause that the alarm names.",
            ),
            Self::Clock => (
                Priority::Low,
                "The host's clock stepped",
                "Times in history and the journal jump here. Delays and deadlines are not affected.",
                "Check the host's time synchronisation.",
            ),
            Self::Certificate => (
                Priority::Medium,
                "The HTTPS certificate is about to expire",
                "Browsers and programs will refuse to connect.",
                "Replace the certificate's files, and send SIGHUP.",
            ),
            Self::Restart => (
                Priority::Medium,
                "A part of the host failed and was restarted",
                "Its work paused for a moment.",
                "Report it as a bug, with the host's log.",
            ),
            Self::Notification => (
                Priority::High,
                "A notification was not delivered",
                "People who are away from the desk may not know of an alarm.",
                "Check the channel that the alarm names, and send a test.",
            ),
            Self::Damage => (
                Priority::Medium,
                "A part of history is damaged",
                "It is a gap in trends, exports and reports.",
                "Check the disk, and run plantward verify to see all that is damaged.",
            ),
            Self::Forward => (
                Priority::Medium,
                "History is not being forwarded",
                "The external store falls behind, and misses samples once the backlog is full.",
                "Mend the cause that the alarm names. All that waits is then sent.",
            ),
            Self::Hold => (
                Priority::High,
                "Letting go of a pressed tag was not confirmed",
                "What the button drives may still be running.",
                "Look at the plant, and stop it there if need be. The journal shows each try.",
            ),
            Self::Automation => (
                Priority::High,
                "A rule or a schedule did not do its work",
                "The plant is not as it would have set it, and it is not tried again.",
                "Mend the cause that the alarm names, and give the commands yourself.",
            ),
            Self::Link(name) => (
                Priority::High,
                &*format!("No link from {node} to {name}"),
                "Values from beyond it are stale, their alarms cannot change, and no command gets through.",
                "Check the network and the other host. The page Nodes has the last error.",
            ),
            Self::Copies => (
                Priority::High,
                "The copy of another node is not whole",
                "Its values, its alarms or its record may be missing here.",
                "Mend the cause that the alarm names.",
            ),
            Self::Forgery => (
                Priority::Critical,
                "A message from another node was not genuine",
                "It was dropped. A host on its way may be faulty or in other hands.",
                "See in the journal which link it came by. If keys and plant files are in step, check that host.",
            ),
            Self::Failover => (
                Priority::High,
                "The standby took over",
                "Commands that were under way may have ended as unknown, and history may have a short gap.",
                "Find out what became of the other host. The page Pair shows both.",
            ),
            Self::Standby => (
                Priority::High,
                "The pair has no sound standby",
                "If the active host fails now, the plant may be left unwatched.",
                "Mend the cause that the alarm names.",
            ),
            Self::Arbiter => (
                Priority::High,
                "The pair's third vote is missing",
                "If either host fails now, the other takes no commands until an admin lets it act alone.",
                "Check the witness, or the device that holds the lease.",
            ),
            Self::Lease => (
                Priority::Critical,
                "This host does not hold the lease",
                "It takes no commands, and writes to no device.",
                "Bring the other host or the third vote back. If both are surely down, an admin can promote this one.",
            ),
            Self::Quorum => (
                Priority::Critical,
                "The replicas have no quorum",
                "All values are stale, no alarm of the plant can change, and no command is carried out.",
                "Bring replicas back, and check their clocks. The page Replicas shows each.",
            ),
            Self::Replica(name) => (
                Priority::High,
                &*format!("The replica {name} cannot be relied on"),
                "It counts among the few that may fail. Beyond those, the node stops or can be deceived.",
                "The journal has the evidence. If it has lied, take it off the network and replace its key.",
            ),
            Self::Gateway(name) => (
                Priority::High,
                &*format!("The gateway {name} is in trouble"),
                "Its devices may be stale, and its users may see and do nothing.",
                "Mend the cause that the alarm names.",
            ),
            Self::Dispute => (
                Priority::High,
                "A host is accused of breaking the rules",
                "No harm was done, but the accused or its accuser is faulty or in other hands.",
                "Look at both. The journal has what was said.",
            ),
            Self::Report => (
                Priority::Low,
                "A report was not made or not sent",
                "Its readers do not have it.",
                "Mend the cause that the alarm names.",
            ),
        };
        let rule = AlarmRule {
            priority,
            consequence: consequence.into(),
            action: action.into(),
            on_delay: match self {
                Self::Device(_) | Self::Link(_) | Self::Standby | Self::Arbiter | Self::Lease => {
                    Self::LOSS_DELAY
                }
                _ => Duration::ZERO,
            },
            off_delay: match self {
                // Free space that hovers at the limit must not make it chatter.
                Self::Disk => Duration::from_secs(10),
                Self::Link(_) | Self::Replica(_) => Self::LINK_RETURN,
                _ => Duration::ZERO,
            },
            ..AlarmRule::new(node.clone(), Condition::System(self.clone()))
        };
        Alarm { path: self.path(node), tag: None, description: description.into(), rule: Arc::new(rule) }
    }
}

impl Alarm {
    pub fn is_replicated(&self) -> bool {
        !matches!(&self.rule.condition, Condition::System(own) if !own.is_replicated())
    }
}
