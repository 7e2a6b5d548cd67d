//! HTTP and WebSocket: logins, the API, live values and the embedded UI.
//!
//! It changes nothing in the running plant itself. Commands and reloads go to the host through channels, and the store is
//! reached through the traits in `model`.

mod access;
mod app;
mod assets;
mod compression;
mod extract;
mod live;
mod pair;
mod problem;
mod routes;
mod server;
mod tls;
mod wire;

pub use access::{Gate, Origin, Provider, check_rights};
pub use app::{Answer, Reload, Services, Submission, await_data_tags};
pub use live::{Live, News, Publisher, Tap, Vitals};
pub use pair::{Later, PairAccess, Standby, Stream, Summary};
pub use problem::Problem;
pub use routes::{Frames, RawAnswer, openapi_json};
pub use server::{Server, WebError};
pub use tls::inspect_certificate;
