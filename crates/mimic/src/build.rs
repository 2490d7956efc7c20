//! The study's steps, from tables to cohort.

use std::path::Path;

use crate::candidates::{Arm, Candidate, Candidates};
use crate::left_out::Tally;
use crate::record::Summary;
use crate::source::Database;
use crate::{Error, Excluded, Exclusion, Options, Progress, Stay, VentilationCohort, events};

/// The saturation, in percent, at and above which a patient counts as stable.
const STABLE_SATURATION: f64 = 97.0;

/// Builds the cohort from the MIMIC-IV tables in `folder`, which holds `hosp/` and `icu/` or the tables themselves.
///
/// Each table may be `.csv.gz`, `.csv` or `.parquet`. All are checked for their columns before any is read in full.
/// `progress` is called as each table starts and ends, and every few megabytes in between.
pub fn build(
    folder: impl AsRef<Path>,
    options: &Options,
    mut progress: impl FnMut(Progress),
) -> Result<VentilationCohort, Error> {
    options.validate()?;
    let mut database = Database::open(folder.as_ref(), &mut progress)?;
    let mut tally = Tally::default();
    let candidates = Candidates::read(&mut database, options, &mut tally)?;
    let mut records = events::read(&mut database, &candidates, options, &mut tally)?;

    let mut stays = Vec::new();
    let mut exclusions = Excluded::none(options);
    for (&stay_id, candidate) in &candidates.stays {
        let record = records.remove(&stay_id).flatten();
        let summary = record.map(|record| record.finish(candidates.ventilation(candidate.subject_id), &mut tally));
        let arm = candidate.arm(summary.as_ref().and_then(|summary| summary.first_heart_rate), options);
        let treated = matches!(arm, Arm::Treated { .. });
        let summary = summary.filter(|_| arm != Arm::VentilatedOnArrival);
        match admit(stay_id, candidate, treated, summary, options) {
            Ok(stay) => stays.push(stay),
            Err(reason) => {
                for step in exclusions.iter_mut().filter(|step| step.reason == reason) {
                    step.stays += 1;
                    step.treated += usize::from(treated);
                }
            }
        }
    }
    if stays.is_empty() {
        return Err(Error::EmptyCohort { exclusions });
    }
    Ok(VentilationCohort { stays, exclusions, left_out: tally.into_list(), options: options.clone() })
}

/// The stay's row, or the first exclusion that applies to it.
fn admit(
    stay_id: i64,
    candidate: &Candidate,
    ventilated: bool,
    summary: Option<Summary>,
    options: &Options,
) -> Result<Stay, Exclusion> {
    let summary = summary.ok_or(Exclusion::VentilatedOnArrival)?;
    let (sex, age) = candidate.sex.zip(candidate.age).ok_or(Exclusion::UnknownSexOrAge)?;
    let o2_pre = summary.o2_pre.ok_or(Exclusion::NoSaturationBefore)?;
    let o2_post = summary.o2_post.ok_or(Exclusion::NoSaturationAfter)?;
    if let Some(level) = options.candidate_saturation {
        summary.lowest_saturation.filter(|&lowest| lowest <= level).ok_or(Exclusion::NotACandidate)?;
    }
    let stability = if o2_post < STABLE_SATURATION { -(STABLE_SATURATION - o2_post).powi(2) } else { 0.0 };
    let Summary { sofa, resp_rate, pao2, .. } = summary;
    let subject_id = candidate.subject_id;
    Ok(Stay { stay_id, subject_id, sex, age, sofa, resp_rate, pao2, o2_pre, o2_post, ventilated, stability })
}
