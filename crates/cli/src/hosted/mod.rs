//! What the Python and R packages share: jobs that take and give plain data.
//!
//! Nothing here outlives a call, so the objects that those packages build can be pickled or saved.

mod data;
mod failure;
mod finished;
mod jobs;
mod keywords;
mod ledger;
mod save;
mod spelling;
mod watching;

pub use benefair_study::front_end::{Answer, Apart};

pub use self::data::Data;
pub use self::failure::Failure;
pub use self::finished::Finished;
pub use self::jobs::{Request, perform, read_policy, report};
pub use self::keywords::{describe_keywords, settings};
pub use self::ledger::Task;
pub use self::save::save;
pub use self::spelling::warnings_with_keywords;
pub use self::watching::watch;
