//! The finished cohort.

use std::io::Write;

use benefair_table::{Format, TableWriter, Values};

use crate::{Error, Excluded, Exclusion, LeftOut, Options, study};

/// A patient's sex, as MIMIC-IV records it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sex {
    /// `F`, the study's group x0.
    Female,
    /// `M`, the study's group x1.
    Male,
}

impl Sex {
    /// `F` or `M`.
    pub fn code(self) -> &'static str {
        match self {
            Sex::Female => "F",
            Sex::Male => "M",
        }
    }
}

/// One row of the cohort. Every number is finite.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Stay {
    /// The ICU stay.
    pub stay_id: i64,
    /// The patient, who may have several stays.
    pub subject_id: i64,
    /// The protected attribute.
    pub sex: Sex,
    /// In years, at the hospital admission.
    pub age: u8,
    /// The SOFA score before the reference time, from 0 to 24.
    pub sofa: u8,
    /// The mean respiratory rate before the reference time, in breaths a minute.
    pub resp_rate: Option<f64>,
    /// The last arterial PO2 before the reference time, in mmHg.
    pub pao2: Option<f64>,
    /// The mean oxygen saturation before the reference time, in percent.
    pub o2_pre: f64,
    /// The mean oxygen saturation from the reference time on, in percent.
    pub o2_post: f64,
    /// The decision: whether ventilation began within [`Options::decision_hours`].
    pub ventilated: bool,
    /// The outcome: −(97 − `o2_post`)² below 97, else 0.
    pub stability: f64,
}

impl Excluded {
    /// The exclusions that are in force, in order, before any stay is counted.
    pub(crate) fn none(options: &Options) -> Vec<Excluded> {
        use Exclusion::*;
        let always = [VentilatedOnArrival, UnknownSexOrAge, NoSaturationBefore, NoSaturationAfter];
        let reasons = always.into_iter().chain(options.candidate_saturation.map(|_| NotACandidate));
        reasons.map(|reason| Excluded { reason, stays: 0, treated: 0 }).collect()
    }
}

/// The stays of the study, with an account of everything that was left out.
#[derive(Debug, Clone, PartialEq)]
pub struct VentilationCohort {
    pub(crate) stays: Vec<Stay>,
    pub(crate) exclusions: Vec<Excluded>,
    pub(crate) left_out: Vec<LeftOut>,
    pub(crate) options: Options,
}

impl VentilationCohort {
    /// At least one stay, in order of `stay_id`.
    pub fn stays(&self) -> &[Stay] {
        &self.stays
    }

    /// The number of ICU stays before any exclusion.
    pub fn stays_read(&self) -> usize {
        self.stays.len() + self.exclusions.iter().map(|step| step.stays).sum::<usize>()
    }

    /// Each exclusion in force, in the order applied, even if it removed nobody.
    pub fn exclusions(&self) -> &[Excluded] {
        &self.exclusions
    }

    /// The values that were not used, by measurement and flaw. Values outside every stay's windows
    /// are never looked at, so they are not counted.
    pub fn left_out(&self) -> &[LeftOut] {
        &self.left_out
    }

    /// The text of a study file with the paper's roles and settings, for `benefair run --study`.
    pub fn study(&self) -> String {
        study::text(&self.options)
    }

    /// Writes the stays as a table whose columns are the fields of [`Stay`].
    pub fn write(&self, out: impl Write, format: Format) -> Result<(), Error> {
        let mut writer = TableWriter::new(out, format);
        writer.write(&[
            ("stay_id", Values::Integers(&self.column(|stay| stay.stay_id))),
            ("subject_id", Values::Integers(&self.column(|stay| stay.subject_id))),
            ("sex", Values::Text(&self.column(|stay| stay.sex.code()))),
            ("age", Values::Integers(&self.column(|stay| stay.age.into()))),
            ("sofa", Values::Integers(&self.column(|stay| stay.sofa.into()))),
            ("resp_rate", Values::Numbers(&self.column(|stay| stay.resp_rate.unwrap_or(f64::NAN)))),
            ("pao2", Values::Numbers(&self.column(|stay| stay.pao2.unwrap_or(f64::NAN)))),
            ("o2_pre", Values::Numbers(&self.column(|stay| stay.o2_pre))),
            ("o2_post", Values::Numbers(&self.column(|stay| stay.o2_post))),
            ("ventilated", Values::Flags(&self.column(|stay| stay.ventilated))),
            ("stability", Values::Numbers(&self.column(|stay| stay.stability))),
        ])?;
        writer.finish()?;
        Ok(())
    }

    fn column<T>(&self, field: impl Fn(&Stay) -> T) -> Vec<T> {
        self.stays.iter().map(field).collect()
    }
}
