//! The large tables: each row goes to the stays in whose windows it falls, or nowhere.

use std::collections::HashMap;

use crate::candidates::{Arm, Candidates};
use crate::items::{HEART_RATE, Measurement, SPECIMEN_TYPE};
use crate::left_out::Tally;
use crate::oxygenation::Reading;
use crate::record::Record;
use crate::source::{Column, Database, Row, Table};
use crate::time::Windows;
use crate::{Error, Flaw, Options};

/// Each stay's record by stay id; none for a stay whose admission time alone shows that it was ventilated on arrival.
pub(crate) type Records = HashMap<i64, Option<Box<Record>>>;

pub(crate) fn read(
    database: &mut Database,
    candidates: &Candidates,
    options: &Options,
    tally: &mut Tally,
) -> Result<Records, Error> {
    let mut events = Events { records: Records::new(), stays_of_patient: HashMap::new(), tally };
    for (&stay_id, stay) in &candidates.stays {
        let record = match stay.arm(None, options) {
            Arm::VentilatedOnArrival => None,
            Arm::Treated { reference } | Arm::Control { reference } => {
                events.stays_of_patient.entry(stay.subject_id).or_default().push(stay_id);
                Some(Box::new(Record::new(Windows::new(stay.admitted, reference, options))))
            }
        };
        events.records.insert(stay_id, record);
    }
    // The smallest first, so that a damaged one is found early.
    database.scan(Table::OutputEvents, |row| events.bedside(row, Measurement::output, Column::Value))?;
    database.scan(Table::InputEvents, |row| events.infusion(row))?;
    database.scan(Table::LabEvents, |row| events.laboratory(row))?;
    database.scan(Table::ChartEvents, |row| events.chart(row))?;
    Ok(events.records)
}

struct Events<'a> {
    records: Records,
    stays_of_patient: HashMap<i64, Vec<i64>>,
    tally: &'a mut Tally,
}

impl Events<'_> {
    fn chart(&mut self, row: &Row) -> Result<(), Error> {
        if row.integer(Column::ItemId)? != HEART_RATE {
            return self.bedside(row, Measurement::charted, Column::ValueNum);
        }
        if let Some(Some(record)) = row.optional_integer(Column::StayId)?.and_then(|id| self.records.get_mut(&id)) {
            record.observe_heart_rate(row.time(Column::ChartTime)?);
        }
        Ok(())
    }

    fn bedside(&mut self, row: &Row, meaning: impl Fn(i64) -> Option<Measurement>, value: Column) -> Result<(), Error> {
        let Some(measurement) = meaning(row.integer(Column::ItemId)?) else { return Ok(()) };
        let Some(record) = record_of(&mut self.records, row, measurement, self.tally)? else { return Ok(()) };
        let time = row.time(Column::ChartTime)?;
        if record.wants(measurement, time) {
            match measurement.reading(row.number(value), row.text(Column::ValueUom)) {
                Ok(value) => record.observe(measurement, Reading { time, value, specimen: None }),
                Err(flaw) => self.tally.count(measurement.name(), flaw),
            }
        }
        Ok(())
    }

    fn infusion(&mut self, row: &Row) -> Result<(), Error> {
        let Some(drug) = Measurement::infused(row.integer(Column::ItemId)?) else { return Ok(()) };
        let Some(record) = record_of(&mut self.records, row, drug, self.tally)? else { return Ok(()) };
        let running = row.time(Column::StartTime)?..row.time(Column::EndTime)?;
        if !record.wants_infusion(&running) {
            return Ok(());
        }
        let dose = if row.is_rewritten() {
            Err(Flaw::Rewritten)
        } else if running.end < running.start {
            Err(Flaw::Implausible)
        } else {
            drug.dose(row.number(Column::Rate), row.text(Column::RateUom), row.number(Column::PatientWeight))
        };
        match dose {
            Ok(value) => record.observe(drug, Reading { time: running.start, value, specimen: None }),
            Err(flaw) => self.tally.count(drug.name(), flaw),
        }
        Ok(())
    }

    /// Laboratory rows have no stay, and from the emergency department no admission, so they go by patient.
    fn laboratory(&mut self, row: &Row) -> Result<(), Error> {
        let item = row.integer(Column::ItemId)?;
        // A specimen's type is wanted wherever its PO2 is.
        let is_type = item == SPECIMEN_TYPE;
        let meaning = if is_type { Some(Measurement::Pao2) } else { Measurement::laboratory(item) };
        let Some(measurement) = meaning else { return Ok(()) };
        let Some(stays) = self.stays_of_patient.get(&row.integer(Column::SubjectId)?) else { return Ok(()) };
        let time = row.time(Column::ChartTime)?;
        for stay_id in stays {
            let Some(Some(record)) = self.records.get_mut(stay_id) else { continue };
            if !record.wants(measurement, time) {
                continue;
            }
            let specimen = row.optional_integer(Column::SpecimenId)?;
            if !is_type {
                match measurement.reading(row.number(Column::ValueNum), row.text(Column::ValueUom)) {
                    Ok(value) => record.observe(measurement, Reading { time, value, specimen }),
                    Err(flaw) => self.tally.count(measurement.name(), flaw),
                }
            } else if let Some(specimen) = specimen
                && row.text(Column::Value).trim_end_matches('.').eq_ignore_ascii_case("ART")
            {
                record.observe_arterial(specimen);
            }
        }
        Ok(())
    }
}

fn record_of<'a>(
    records: &'a mut Records,
    row: &Row,
    measurement: Measurement,
    tally: &mut Tally,
) -> Result<Option<&'a mut Record>, Error> {
    let record = row.optional_integer(Column::StayId)?.and_then(|id| records.get_mut(&id));
    if record.is_none() {
        tally.count(measurement.name(), Flaw::UnknownStay);
    }
    Ok(record.and_then(Option::as_deref_mut))
}
