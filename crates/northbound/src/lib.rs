//! Ways out of the plant: notifications, and history for external stores.
//!
//! It meets the engine, the store and the web server only through traits, and changes nothing in the plant.

mod api_client;
mod forward;
mod notifications;

pub use api_client::ApiClient;
pub use forward::{Forwards, Records};
pub use notifications::{Dispatcher, EngineView, Surroundings};
