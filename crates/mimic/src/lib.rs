//! Builds the ventilation cohort of Plečko and Bareinboim's *Causal Fairness for Outcome Control*
//! from the raw MIMIC-IV tables: one row per ICU stay, and a study file that gives each column its role.
//!
//! Each stay has a *reference time*: its first ventilation, or a fixed hour for the controls. The mediators
//! are measured strictly before it and the outcome from it on. The tables are streamed, and only what falls
//! in a stay's windows is kept.
//!
//! ```
//! use benefair_mimic::{Options, build};
//!
//! // One patient, ventilated at 14:00, six hours after arriving.
//! let tables = [
//!     ("patients", "subject_id,gender,anchor_age,anchor_year\n1,F,60,2150"),
//!     ("admissions", "hadm_id,admittime\n2,2152-03-01 07:00:00"),
//!     ("icustays", "subject_id,hadm_id,stay_id,intime\n1,2,3,2152-03-01 08:00:00"),
//!     ("procedureevents", "stay_id,itemid,starttime,endtime\n3,225792,2152-03-01 14:00:00,2152-03-02 09:00:00"),
//!     ("chartevents", "stay_id,itemid,charttime,valuenum,valueuom\n\
//!                      3,220277,2152-03-01 13:00:00,88,%\n\
//!                      3,220277,2152-03-01 15:00:00,95,%"),
//!     ("labevents", "subject_id,specimen_id,itemid,charttime,value,valuenum,valueuom"),
//!     ("inputevents", "stay_id,itemid,starttime,endtime,rate,rateuom"),
//!     ("outputevents", "stay_id,itemid,charttime,value,valueuom"),
//! ];
//! let folder = tempfile::tempdir()?;
//! for (name, text) in tables {
//!     std::fs::write(folder.path().join(format!("{name}.csv")), text)?;
//! }
//!
//! let cohort = build(folder.path(), &Options::default(), |_progress| {})?;
//! let stay = &cohort.stays()[0];
//! assert!(stay.ventilated);
//! assert_eq!((stay.age, stay.o2_pre, stay.o2_post, stay.stability), (62, 88.0, 95.0, -4.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod build;
mod candidates;
mod cohort;
mod error;
mod events;
mod exclusion;
mod items;
mod left_out;
mod options;
mod oxygenation;
mod record;
mod sofa;
mod source;
mod study;
mod time;

pub use build::build;
pub use cohort::{Sex, Stay, VentilationCohort};
pub use error::Error;
pub use exclusion::{Excluded, Exclusion};
pub use left_out::{Flaw, LeftOut};
pub use options::Options;
pub use source::Progress;
