//! Ways out of the plant: notifications, history for external stores, and the command line's calls to an API.
//!
//! It meets the engine, the store and the web server only through traits, and changes nothing in the plant.

mod api_client;
mod forward;
mod notifications;

pub use api_client::ApiClient;
pub use forward::{Forwards, Records};
pub use notifications::{Dispatcher, EngineView, Surroundings};
