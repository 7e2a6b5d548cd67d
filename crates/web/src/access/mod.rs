//! Who is asking, and whether they may.

mod caller;
mod cookie;
mod gate;
mod guard;
mod provider;
mod rights;
mod throttle;

pub use caller::{Admin, Caller, Credential, Engineer, Operator};
pub use cookie::{cookie_name, csrf_token, set_cookie};
pub use gate::{Gate, Origin};
pub use guard::{add_security_headers, check_origin, credential, require_caller};
pub use provider::{Attempt, Provider};
pub use rights::check_rights;

/// The address that a connection came from.
#[derive(Debug, Clone, Copy)]
pub struct Peer(pub std::net::IpAddr);
