//! The small tables: who stayed in the ICU, and when they were ventilated.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use crate::items::{INVASIVE_VENTILATION, NON_INVASIVE_VENTILATION};
use crate::left_out::Tally;
use crate::source::{Column, Database, Table};
use crate::time::{self, Time};
use crate::{Error, Flaw, Options, Sex};

/// An ICU stay before any exclusion.
pub(crate) struct Candidate {
    pub(crate) subject_id: i64,
    pub(crate) admitted: Time,
    pub(crate) sex: Option<Sex>,
    pub(crate) age: Option<u8>,
    hadm_id: i64,
    first_ventilated: Option<Time>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Arm {
    VentilatedOnArrival,
    Treated { reference: Time },
    Control { reference: Time },
}

impl Candidate {
    /// A patient is often admitted on paper while still in theatre, so arrives only with the first heart rate.
    pub(crate) fn arm(&self, first_heart_rate: Option<Time>, options: &Options) -> Arm {
        let arrived = first_heart_rate.map_or(self.admitted, |time| time.max(self.admitted));
        let hour = |hours| self.admitted + time::seconds(hours);
        match self.first_ventilated {
            Some(start) if start <= arrived + time::seconds(options.arrival_hours) => Arm::VentilatedOnArrival,
            Some(start) if start <= hour(options.decision_hours) => Arm::Treated { reference: start },
            _ => Arm::Control { reference: hour(options.control_hour) },
        }
    }
}

pub(crate) struct Candidates {
    /// By stay id.
    pub(crate) stays: BTreeMap<i64, Candidate>,
    /// Each patient's spells of ventilation, by subject id.
    ventilation: HashMap<i64, Vec<Range<Time>>>,
}

impl Candidates {
    pub(crate) fn read(database: &mut Database, options: &Options, tally: &mut Tally) -> Result<Candidates, Error> {
        let mut candidates = Candidates { stays: read_stays(database)?, ventilation: HashMap::new() };
        candidates.read_sex_and_age(database)?;
        candidates.read_ventilation(database, options, tally)?;
        Ok(candidates)
    }

    pub(crate) fn ventilation(&self, subject_id: i64) -> &[Range<Time>] {
        self.ventilation.get(&subject_id).map_or(&[], Vec::as_slice)
    }

    fn read_sex_and_age(&mut self, database: &mut Database) -> Result<(), Error> {
        let mut patients = HashMap::new();
        database.scan(Table::Patients, |row| {
            let sex = match row.text(Column::Gender) {
                "F" | "f" => Some(Sex::Female),
                "M" | "m" => Some(Sex::Male),
                _ => None,
            };
            let anchor = row.optional_integer(Column::AnchorYear)?.zip(row.optional_integer(Column::AnchorAge)?);
            let born = anchor.and_then(|(year, age)| year.checked_sub(age));
            let id = row.integer(Column::SubjectId)?;
            patients.insert(id, (sex, born)).map_or(Ok(()), |_| Err(row.duplicate(Column::SubjectId, id)))
        })?;
        let mut years = HashMap::new();
        database.scan(Table::Admissions, |row| {
            let id = row.integer(Column::HadmId)?;
            let year = time::year(row.time(Column::AdmitTime)?);
            years.insert(id, year).map_or(Ok(()), |_| Err(row.duplicate(Column::HadmId, id)))
        })?;
        for stay in self.stays.values_mut() {
            let (sex, born) = patients.get(&stay.subject_id).copied().unwrap_or_default();
            let year = years.get(&stay.hadm_id).copied().flatten();
            let age = year.zip(born).and_then(|(year, born)| i64::from(year).checked_sub(born));
            stay.sex = sex;
            stay.age = age.and_then(|age| u8::try_from(age).ok()).filter(|&age| age <= 120);
        }
        Ok(())
    }

    fn read_ventilation(&mut self, database: &mut Database, options: &Options, tally: &mut Tally) -> Result<(), Error> {
        const NAME: &str = "ventilation";
        database.scan(Table::ProcedureEvents, |row| {
            let item = row.integer(Column::ItemId)?;
            if item != INVASIVE_VENTILATION && !(options.non_invasive && item == NON_INVASIVE_VENTILATION) {
                return Ok(());
            }
            let spell = row.time(Column::StartTime)?..row.time(Column::EndTime)?;
            match row.optional_integer(Column::StayId)?.and_then(|id| self.stays.get_mut(&id)) {
                None => tally.count(NAME, Flaw::UnknownStay),
                Some(_) if row.is_rewritten() => tally.count(NAME, Flaw::Rewritten),
                Some(_) if spell.end < spell.start => tally.count(NAME, Flaw::Implausible),
                Some(stay) => {
                    stay.first_ventilated = Some(stay.first_ventilated.map_or(spell.start, |t| t.min(spell.start)));
                    self.ventilation.entry(stay.subject_id).or_default().push(spell);
                }
            }
            Ok(())
        })
    }
}

fn read_stays(database: &mut Database) -> Result<BTreeMap<i64, Candidate>, Error> {
    let mut stays = BTreeMap::new();
    database.scan(Table::IcuStays, |row| {
        let id = row.integer(Column::StayId)?;
        let stay = Candidate {
            subject_id: row.integer(Column::SubjectId)?,
            hadm_id: row.integer(Column::HadmId)?,
            admitted: row.time(Column::InTime)?,
            sex: None,
            age: None,
            first_ventilated: None,
        };
        stays.insert(id, stay).map_or(Ok(()), |_| Err(row.duplicate(Column::StayId, id)))
    })?;
    if stays.is_empty() {
        return Err(Error::NoStays { path: database.path(Table::IcuStays).to_owned() });
    }
    Ok(stays)
}
