//! What a user may say. `declared.rs` lists every setting; a job turns them into a plan before it starts.

mod checks;
mod declare;
mod declared;
mod job;
mod key;
mod missing_outcomes;
mod overlay;
mod share;
mod spelling;
mod uses;
mod written;

pub use self::declared::{KEYS, Settings};
pub use self::job::Job;
pub use self::key::{Form, Key, Section};
pub use self::missing_outcomes::MissingOutcomes;
pub use self::share::Share;
pub use self::spelling::{respell, respell_flags};
pub(crate) use self::uses::{JUDGING, OBSERVED};
