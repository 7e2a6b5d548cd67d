//! The keys of `[nodes.NAME]` that join nodes into a tree.

use std::collections::BTreeMap;

use model::{Linking, Name, Pairing, PublicKey, Replication, Role, Tree, split_server};

use crate::fields::Fields;
use crate::files::Place;
use crate::node::address;
use crate::problems::{Findings, Mistake, quoted};
use crate::references::References;
use crate::spelling::choose_from;
use crate::syntax::{Data, Pair};

pub const MAX_KEYS: usize = 4;
/// Below this, heartbeats alone would fill the link.
const LEAST_BANDWIDTH: f64 = 16e3;
const MOST_BANDWIDTH: f64 = 100e9;
const NO_ROLE: &str = "none";

/// Reads each node's keys, and then checks them against each other.
pub struct LinkReader<'r, 's> {
    nodes: &'r mut References<'s>,
    /// Of each node, where its `parent`, its `key` and its `lease`, or else its `redundancy`, are written.
    places: BTreeMap<Name, [Place; 3]>,
    is_in_doubt: bool,
}

impl<'r, 's> LinkReader<'r, 's> {
    pub fn new(nodes: &'r mut References<'s>) -> Self {
        let is_in_doubt = nodes.section.incomplete;
        Self { nodes, places: BTreeMap::new(), is_in_doubt }
    }

    pub fn read(
        &mut self,
        name: Option<&Name>,
        fields: &mut Fields,
        pairing: Option<Pairing>,
        replication: Option<Replication>,
    ) -> Linking {
        let of_redundancy = if fields.has("lease") { "lease" } else { "redundancy" };
        let places = ["parent", "key", of_redundancy].map(|key| fields.place_of(key));
        self.places.extend(name.map(|name| (name.clone(), places)));
        let parent = fields.text("parent").map(str::trim);
        let parent = parent.filter(|name| self.nodes.find(name, fields.place_of("parent")).is_some());
        let parent = parent.and_then(|name| name.parse().ok());
        if !fields.has("parent") {
            fields.forbid(
                &["dial", "bandwidth"],
                "is for a node that has a parent",
                "add a parent, or remove it",
            );
        }
        if !fields.has("redundancy") && (fields.has("parent") || fields.has("link")) {
            fields.require("key", "add key = \"...\" with what `plantward keygen` prints on the node's host");
        }
        let of_hosts = pairing.iter().flat_map(|pairing| &pairing.hosts).flat_map(|host| host.keys.clone());
        let head = replication.as_ref().and_then(Replication::head);
        let of_head = head.into_iter().flat_map(|head| head.keys.clone());
        let keys = of_hosts.chain(of_head).chain(keys(fields)).collect();
        let dial = fields.texts("dial").into_iter().map(|text| server("dial", text)).collect();
        self.is_in_doubt |= fields.has("redundancy") && pairing.is_none() && replication.is_none();
        let bandwidth = fields.text("bandwidth").map(bandwidth).transpose();
        let linking = Linking {
            parent,
            link: address(fields, "link", [7400, 7400]).or(head.and_then(|head| head.link)),
            dial: fields.accept("dial", dial).unwrap_or_default(),
            keys,
            grants: self.grants(fields),
            sees: self.sees(fields),
            bandwidth: fields.accept("bandwidth", bandwidth).flatten(),
            pairing: pairing.map(Into::into),
            replication: replication.map(Into::into),
        };
        self.is_in_doubt |= ["parent", "link", "dial"].iter().any(|key| fields.doubts(key));
        self.is_in_doubt |= name.is_none() || fields.has("parent") != linking.parent.is_some();
        linking
    }

    fn grants(&mut self, fields: &mut Fields) -> BTreeMap<String, Option<Role>> {
        let Some(Data::Table { pairs, .. }) = fields.data("grants") else { return BTreeMap::new() };
        let place = fields.place_of("grants");
        let grant = |Pair { key, data, .. }: &Pair| {
            if *key != "*" {
                self.nodes.find(key, place);
            }
            let words = Role::WORDS.iter().copied().chain([NO_ROLE]);
            let word = if let Data::Text(text) = data { text.trim().to_lowercase() } else { String::new() };
            let unknown = || {
                Mistake::new(format!("the grant to {} is no role", quoted(key)), choose_from(&word, words))
            };
            let role = (word != NO_ROLE).then(|| word.parse().map_err(|_| unknown())).transpose()?;
            Ok((key.to_string(), role))
        };
        let grants = pairs.iter().map(grant).collect();
        fields.accept("grants", grants).unwrap_or_default()
    }

    fn sees(&mut self, fields: &mut Fields) -> Vec<String> {
        let entries = fields.text_set("sees");
        for entry in entries.iter().filter(|entry| *entry != "*") {
            self.nodes.find(entry.strip_suffix("/*").unwrap_or(entry), fields.place_of("sees"));
        }
        entries
    }

    /// Gives the place of each node's `lease`, or else of its `redundancy`.
    pub fn finish(self, tree: &Tree, findings: &mut Findings) -> BTreeMap<Name, Place> {
        let mut holders = BTreeMap::new();
        for (name, linking) in tree.nodes() {
            let [parent_place, key_place, _] = self.places[name];
            let rival =
                linking.keys.iter().find_map(|key| holders.insert(key, name).filter(|other| *other != name));
            if let Some(other) = rival {
                let cause = format!("the node {} has the same key", quoted(other.as_str()));
                findings.add(
                    key_place,
                    Mistake::new(cause, "run `plantward keygen` in each host's own data directory"),
                );
            }
            if let Some(mistake) = misplacement(tree, name, linking).filter(|_| !self.is_in_doubt) {
                findings.add(parent_place, mistake);
            }
        }
        self.places.into_iter().map(|(name, [.., lease])| (name, lease)).collect()
    }
}

fn misplacement(tree: &Tree, name: &Name, linking: &Linking) -> Option<Mistake> {
    let Some(parent) = &linking.parent else {
        let is_alone = tree.neighbours(name).next().is_none();
        return (is_alone && !linking.sees.is_empty())
            .then(|| Mistake::new("the node sees others, but has no link to any", "give it a parent"));
    };
    let parents = format!("[nodes.{}]", quoted(parent.as_str()));
    let is_apart = |entry: &&String| {
        let other = entry.strip_suffix("/*").unwrap_or(entry).parse();
        other.is_ok_and(|other: Name| tree.get(other.as_str()).is_some() && !tree.are_joined(name, &other))
    };
    if tree.lineage(parent).any(|above| above == name) {
        Some(Mistake::new("the node is among its own ancestors", "remove parent from the node at the top"))
    } else if tree.lineage(name).count() > Tree::MAX_DEPTH {
        Some(Mistake::new(format!("the tree is more than {} nodes deep", Tree::MAX_DEPTH), "make it flatter"))
    } else if let Some(entry) = linking.sees.iter().find(is_apart) {
        Some(Mistake::new(
            format!("no links lead to {}, which it sees", quoted(entry)),
            "give the two a common root",
        ))
    } else {
        let above = tree.get(parent.as_str())?;
        match above.link {
            None if above.pairing.is_some() => None,
            None if above.replication.is_some() => Some(Mistake::new(
                "the parent has no link",
                format!("add link = \"127.0.0.1:7400\" to a gateway of {parents}"),
            )),
            None => Some(Mistake::new(
                "the parent has no link",
                format!("add link = \"127.0.0.1:7400\" to {parents}"),
            )),
            Some(link) if linking.dial.is_empty() && (link.ip().is_unspecified() || link.port() == 0) => {
                Some(Mistake::new(
                    format!("the parent's link is {link}, which cannot be dialled"),
                    "add its name or address here, as dial = \"centre.example.org:7400\"",
                ))
            }
            Some(_) => None,
        }
    }
}

pub fn keys(fields: &mut Fields) -> Vec<PublicKey> {
    let keys = fields.texts("key").iter().map(|text| key(text)).collect();
    let keys: Vec<_> = fields.accept("key", keys).unwrap_or_default();
    if fields.has("key") && !fields.doubts("key") && keys.is_empty() {
        fields.refuse("key", Mistake::new("key is an empty list", "give what `plantward keygen` prints"));
    }
    keys
}

/// Not repeated, since a private key may have been pasted.
fn key(text: &str) -> Result<PublicKey, Mistake> {
    text.parse().map_err(|_| {
        Mistake::new("key is not a public key", "give the 64 hex digits that `plantward keygen` prints")
    })
}

pub fn server(key: &str, text: String) -> Result<String, Mistake> {
    if split_server(&text, 0).is_none_or(|(_, port)| port == 0) {
        let cause = format!("{key} is {}, which is not a host and a port", quoted(&text));
        return Err(Mistake::new(cause, "write it as \"centre.example.org:7400\""));
    }
    Ok(text)
}

/// In bits a second. Bytes are not taken, since "kb" and "kB" are too easily mixed up.
fn bandwidth(text: &str) -> Result<u64, Mistake> {
    let lower = text.trim().to_lowercase();
    let read = || {
        let amount = ["bit/s", "bits/s", "bit"].iter().find_map(|unit| lower.strip_suffix(unit))?;
        let amount = [("k", 1e3), ("m", 1e6), ("g", 1e9), ("", 1.0)]
            .into_iter()
            .find_map(|(prefix, factor)| Some((amount.strip_suffix(prefix)?.trim(), factor)));
        // "1,000" is one to some and a thousand to others.
        let (number, factor) =
            amount.filter(|(number, _)| number.split_once(',').is_none_or(|(_, after)| after.len() != 3))?;
        Some(number.replace(',', ".").parse::<f64>().ok()? * factor)
    };
    let bits = read().filter(|bits| (LEAST_BANDWIDTH..=MOST_BANDWIDTH).contains(bits));
    bits.map(|bits| bits as u64).ok_or_else(|| {
        Mistake::new(
            format!("bandwidth cannot be {}", quoted(text)),
            "give bits a second, from \"16 kbit/s\" to \"100 Gbit/s\"",
        )
    })
}
