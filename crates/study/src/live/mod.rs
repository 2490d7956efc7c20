//! A policy in use: what to decide for each arrival, and whether it still works. The crate `benefair-ledger` stores it.

mod alarms;
mod arrivals;
mod charter;
mod deciding;
mod export;
mod form;
mod learning;
mod meanings;
mod opening;
mod outlook;
mod pool;
mod programme;
mod records;
mod sequence;
mod status;
mod stock;

pub use self::arrivals::{Arrival, Arrivals};
pub use self::charter::{Case, Charter, Entry, Values, Workings};
pub use self::export::Export;
pub use self::pool::Pool;
pub use self::programme::Programme;
pub use self::records::{Record, Records};
pub use self::stock::Totals;
