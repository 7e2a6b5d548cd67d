//! The keys of OPC UA, and what `plantward check` knows of it.

use model::{Device, DriverRules, Key, KeyKind, Objection, Tag};
use opcua_types::{Identifier, NodeId};

use super::OpcUa;
use super::security::POLICIES;
use crate::session::checks;
use crate::session::keys::{self, integer, key};

const DEVICE: &[Key] = &[
    key(
        "security",
        KeyKind::Choice(&["encrypt", "sign", "none"]),
        "How messages are protected. Default \"encrypt\".",
    ),
    key(
        "policy",
        KeyKind::Choice(POLICIES),
        "The security policy. Default: the first of the three current ones that the server has.",
    ),
    keys::LOGIN[0],
    keys::LOGIN[1],
    key("certificate", KeyKind::File, "A PEM or DER file with a user's certificate to log in with."),
    keys::CERTIFICATES[3],
    key(
        "server_certificate",
        KeyKind::File,
        "A PEM or DER file with the server's certificate. Default: the trust list decides.",
    ),
    key("second_address", KeyKind::Text, "A redundant server. The one with the higher ServiceLevel is used."),
    key("items_per_subscription", integer(1, 1_000_000), "The most tags in one subscription. Default 10000."),
    keys::SOURCE_TIMES,
    keys::CONFIRM_WITHIN,
];

/// The `host:port` of an address.
pub fn server(address: &str) -> Option<&str> {
    address.strip_prefix("opc.tcp://")?.split('/').next()
}

/// Reads `i=85`, `ns=2;s=Level` or `nsu=urn:plc;s=Level`. The error is a URI that is not in `namespaces`.
pub fn node_id<'t>(text: &'t str, namespaces: &[String]) -> Option<Result<NodeId, &'t str>> {
    let Some(rest) = text.strip_prefix("nsu=") else { return text.parse().ok().map(Ok) };
    let (uri, identifier) = rest.split_once(';')?;
    let identifier: Identifier = identifier.parse().ok()?;
    let index = namespaces.iter().position(|known| known == uri).and_then(|index| index.try_into().ok());
    Some(index.map(|namespace| NodeId { namespace, identifier }).ok_or(uri))
}

/// With its namespace's URI where that can be read back, since a server may renumber them.
pub fn lasting_address(node: &NodeId, namespaces: &[String]) -> String {
    let by_uri =
        namespaces.get(usize::from(node.namespace)).filter(|uri| node.namespace > 0 && !uri.is_empty());
    let by_uri = by_uri.map(|uri| format!("nsu={uri};{}", node.identifier));
    let reads_back = |at: &String| node_id(at, namespaces).is_some_and(|read| read.as_ref() == Ok(node));
    by_uri.filter(reads_back).unwrap_or_else(|| node.to_string())
}

impl DriverRules for OpcUa {
    fn name(&self) -> &'static str {
        "opcua"
    }

    fn device_keys(&self) -> &'static [Key] {
        DEVICE
    }

    fn tag_keys(&self) -> &'static [Key] {
        const KEYS: &[Key] =
            &[key("index", integer(0, 65_534), "Which element of an array the tag is, from 0.")];
        KEYS
    }

    fn tells_of_changes(&self) -> bool {
        true
    }

    fn check_device(&self, device: &Device, _: &[Device]) -> Vec<Objection> {
        let (settings, mut objections) = (&device.settings, checks::credentials(device));
        for (key, address) in
            [("address", Some(&*device.address)), ("second_address", settings.text("second_address"))]
        {
            objections.extend(address.and_then(|address| {
                checks::server(key, server(address).unwrap_or_default(), "opc.tcp://192.168.0.1:4840")
            }));
        }
        let has = |key: &&str| settings.get(key).is_some();
        if let Some(key) = ["policy", "server_certificate"]
            .into_iter()
            .find(has)
            .filter(|_| settings.text("security") == Some("none"))
        {
            objections.push(Objection::new(
                key,
                format!("{key} is of no use with security = \"none\""),
                "remove one of the two",
            ));
        }
        if ["user", "certificate"].iter().all(has) {
            objections.push(Objection::new(
                "certificate",
                "a session has one login",
                "remove user and password, or the certificate",
            ));
        }
        if ["second_address", "server_certificate"].iter().all(has) {
            let cure = "remove it, and trust both servers in the trust list";
            objections.push(Objection::new(
                "server_certificate",
                "it is one server's, and there are two",
                cure,
            ));
        }
        objections
    }

    fn check_tag(&self, _: &Device, tag: &Tag) -> Vec<Objection> {
        if node_id(&tag.at, &[]).is_none() {
            let cure = "write it as \"ns=2;s=Level\", \"ns=2;i=17\" or \"nsu=urn:plc;s=Level\"";
            return vec![Objection::new("at", format!("{:?} is not a NodeId", &*tag.at), cure)];
        }
        // A server that ignores the index would replace the whole array.
        let is_element = tag.profile.writable && tag.profile.settings.get("index").is_some();
        is_element
            .then(|| Objection::new("writable", "an element of an array is only read", "remove writable"))
            .into_iter()
            .collect()
    }
}
