//! A host's `sign_on`.

use std::path::Path;

use model::{Folders, GroupRole, KeyKind, Role, SignOn, is_loopback_host, split_url};

use crate::fields::Fields;
use crate::keys::{Kind, SECRET, TEXT, TEXTS, Table, rule};
use crate::places;
use crate::problems::Mistake;

const MAX_ROLES: usize = 256;

pub const SIGN_ON: Table = Table {
    noun: "sign_on",
    rules: &[
        rule("issuer", TEXT, "The provider's URL, such as \"https://id.example.org/realms/plant\"."),
        rule("client", TEXT, "This host's client id at the provider."),
        rule("secret", SECRET, "The client's secret. A public client has none."),
        rule("ca", TEXT, "A PEM file of trusted authorities, relative to this file. Default: the system's."),
        rule("label", TEXT, "What the login page calls the provider. Default: its host's name."),
        rule("scopes", TEXTS, "What is asked for besides openid. Default \"profile\"."),
        rule("name_claim", TEXT, "The claim that names a new account. Default \"preferred_username\"."),
        rule("groups_claim", TEXT, "The claim with the groups; dots lead into objects. Default \"groups\"."),
        rule("roles", Kind::Tables(&GROUP_ROLE, MAX_ROLES), "The role of each group. Others cannot log in."),
    ],
    required: &["issuer", "client", "roles"],
};

const GROUP_ROLE: Table = Table {
    noun: "a group's role",
    rules: &[
        rule("group", TEXT, "The group, exactly as the provider spells it."),
        rule("role", Kind::Plain(KeyKind::Choice(Role::WORDS)), "What its members may do."),
        rule("within", Kind::Texts(Folders::MAX), "The folders in which they may. Default: everywhere."),
    ],
    required: &["group", "role"],
};

pub fn read(fields: &mut Fields, directory: &Path) -> Option<SignOn> {
    let read = |fields: &mut Fields| {
        fields.require("issuer", "add the provider's URL, as its tokens give it");
        fields.require("client", "add the id under which the provider knows this host");
        fields.require("roles", "add roles = [{ group = \"NAME\", role = \"operator\" }]");
        let text = |key| fields.text(key).map(|text| text.trim().to_owned());
        let [issuer, client, label, name_claim, groups_claim] =
            ["issuer", "client", "label", "name_claim", "groups_claim"].map(text);
        let provider = issuer.as_deref().and_then(|issuer| fields.accept("issuer", host_of(issuer)));
        let scopes = if fields.has("scopes") { fields.texts("scopes") } else { vec!["profile".into()] };
        let (secret, ca) =
            (places::secret(fields, "secret", directory), places::file(fields, "ca", directory));
        Some(SignOn {
            roles: fields.tables("roles", &GROUP_ROLE, group_role),
            label: label.or(provider)?,
            issuer: issuer?,
            client: client?,
            secret,
            ca,
            scopes,
            name_claim: name_claim.unwrap_or_else(|| "preferred_username".into()),
            groups_claim: groups_claim.unwrap_or_else(|| "groups".into()),
        })
    };
    fields.tables("sign_on", &SIGN_ON, read).pop()
}

fn host_of(issuer: &str) -> Result<String, Mistake> {
    if issuer.contains("/.well-known/") {
        return Err(Mistake::new(
            "this is the provider's description, not its issuer",
            "end it before /.well-known",
        ));
    }
    match split_url(issuer) {
        Some(("https", host)) => Ok(host.into()),
        Some(("http", host)) if is_loopback_host(host) => Ok(host.into()),
        Some(("http", _)) => Err(Mistake::new("logins would cross the network unencrypted", "use https")),
        _ => Err(Mistake::new(
            "issuer is not a URL",
            "begin it with https://, and leave out any login or query",
        )),
    }
}

fn group_role(fields: &mut Fields) -> Option<GroupRole> {
    fields.require("group", "add the group's name at the provider");
    fields.require("role", "add one of viewer, operator, engineer and admin");
    let role: Role = fields.text("role")?.parse().ok()?;
    if role == Role::Admin {
        fields.forbid(
            &["within"],
            "cannot limit an admin, who can lift any limit",
            "remove it, or give a lower role",
        );
    }
    let within = match Folders::read(fields.texts("within")) {
        Ok(within) if fields.has("within") && !within.is_limit() => Err("within is empty".into()),
        read => read,
    };
    let within = fields.accept(
        "within",
        within.map_err(|cause| Mistake::new(cause, "name folders of tags, such as \"north\"")),
    )?;
    Some(GroupRole { group: fields.text("group")?.into(), role, within })
}
