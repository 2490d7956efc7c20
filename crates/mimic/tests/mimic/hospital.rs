//! Made-up tables with the real ones' columns. Times are seconds after the first stay's ICU admission.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use benefair_mimic::{Error, Flaw, Options, Stay, VentilationCohort, build};
use chrono::{NaiveDate, TimeDelta};
use tempfile::TempDir;

pub(crate) const HOUR: i64 = 3600;
/// The reference times of `Hospital::control` and `Hospital::treated`.
pub(crate) const CONTROL: i64 = 12 * HOUR;
pub(crate) const TREATED: i64 = 30 * HOUR;

pub(crate) const INVASIVE: u32 = 225792;
pub(crate) const NON_INVASIVE: u32 = 225794;
pub(crate) const SATURATION: u32 = 220277;
pub(crate) const HEART_RATE: u32 = 220045;
pub(crate) const RESP_RATE: u32 = 220210;
pub(crate) const FIO2: u32 = 223835;
pub(crate) const PRESSURE: u32 = 220052;
pub(crate) const EYE: u32 = 220739;
pub(crate) const VERBAL: u32 = 223900;
pub(crate) const MOTOR: u32 = 223901;
pub(crate) const LAB_FIO2: u32 = 50816;
pub(crate) const PLATELETS: u32 = 51265;
pub(crate) const BILIRUBIN: u32 = 50885;
pub(crate) const CREATININE: u32 = 50912;
pub(crate) const NOREPINEPHRINE: u32 = 221906;
pub(crate) const EPINEPHRINE: u32 = 221289;
pub(crate) const DOPAMINE: u32 = 221662;
pub(crate) const DOBUTAMINE: u32 = 221653;
pub(crate) const FOLEY: u32 = 226559;

const HEADERS: [(&str, &str); 8] = [
    ("hosp/patients", "subject_id,gender,anchor_age,anchor_year,dod"),
    ("hosp/admissions", "subject_id,hadm_id,admittime,admission_location"),
    ("hosp/labevents", "subject_id,hadm_id,specimen_id,itemid,charttime,value,valuenum,valueuom,comments"),
    ("icu/icustays", "subject_id,hadm_id,stay_id,first_careunit,intime"),
    ("icu/procedureevents", "stay_id,starttime,endtime,itemid,statusdescription"),
    ("icu/chartevents", "stay_id,charttime,itemid,value,valuenum,valueuom"),
    ("icu/inputevents", "stay_id,starttime,endtime,itemid,rate,rateuom,patientweight,statusdescription"),
    ("icu/outputevents", "stay_id,charttime,itemid,value,valueuom"),
];

pub(crate) fn clock(time: i64) -> String {
    let admitted = NaiveDate::from_ymd_opt(2153, 1, 1).unwrap().and_hms_opt(2, 0, 0).unwrap();
    (admitted + TimeDelta::seconds(time)).to_string()
}

/// Events go to the stay that was admitted last.
#[derive(Clone)]
pub(crate) struct Hospital {
    pub(crate) tables: BTreeMap<&'static str, String>,
    subject: u32,
    stay: u32,
    specimen: u32,
}

impl Hospital {
    /// One stay with no events, of a woman who is 60 in 2150 and enters the hospital on the last day of 2152.
    pub(crate) fn new() -> Hospital {
        let tables = HEADERS.into_iter().map(|(name, header)| (name, format!("{header}\n"))).collect();
        Hospital { tables, subject: 0, stay: 0, specimen: 0 }.patient("F")
    }

    pub(crate) fn control() -> Hospital {
        Hospital::new().monitored(CONTROL)
    }

    pub(crate) fn treated() -> Hospital {
        Hospital::new().ventilated(TREATED).monitored(TREATED)
    }

    pub(crate) fn row(mut self, table: &str, row: &str) -> Hospital {
        let text = self.tables.get_mut(table).unwrap();
        text.push_str(row);
        text.push('\n');
        self
    }

    pub(crate) fn patient(mut self, sex: &str) -> Hospital {
        self.subject += 1;
        let id = self.subject;
        self.row("hosp/patients", &format!("{id},{sex},60,2150,"))
            .row("hosp/admissions", &format!("{id},{id},{},\"WALK-IN, SELF\"", clock(-5 * HOUR)))
            .admitted(0)
    }

    pub(crate) fn admitted(mut self, time: i64) -> Hospital {
        self.stay += 1;
        let row = format!("{0},{0},{1},MICU,{2}", self.subject, self.stay, clock(time));
        self.row("icu/icustays", &row)
    }

    /// A saturation of 95 an hour before `reference`, and of 98 an hour after.
    pub(crate) fn monitored(self, reference: i64) -> Hospital {
        self.chart(SATURATION, reference - HOUR, 95.0).chart(SATURATION, reference + HOUR, 98.0)
    }

    pub(crate) fn ventilated(self, start: i64) -> Hospital {
        self.procedure(INVASIVE, start, start + 20 * HOUR)
    }

    pub(crate) fn procedure(self, item: u32, start: i64, end: i64) -> Hospital {
        let row = format!("{},{},{},{item},FinishedRunning", self.stay, clock(start), clock(end));
        self.row("icu/procedureevents", &row)
    }

    pub(crate) fn chart(self, item: u32, time: i64, value: f64) -> Hospital {
        let row = format!("{},{},{item},{value},{value},", self.stay, clock(time));
        self.row("icu/chartevents", &row)
    }

    /// A result from the specimen that was drawn last.
    pub(crate) fn lab(self, item: u32, time: i64, value: f64) -> Hospital {
        self.lab_in(item, time, value, "")
    }

    pub(crate) fn lab_in(self, item: u32, time: i64, value: f64, unit: &str) -> Hospital {
        let comment = "\"Checked, \"\"twice\"\".\nCalled to the ward.\"";
        let row = format!("{},,{},{item},{},___,{value},{unit},{comment}", self.subject, self.specimen, clock(time));
        self.row("hosp/labevents", &row)
    }

    pub(crate) fn gas(self, time: i64, pao2: f64) -> Hospital {
        self.gas_from("ART.", time, pao2)
    }

    pub(crate) fn gas_from(mut self, vessel: &str, time: i64, po2: f64) -> Hospital {
        self.specimen += 1;
        let row = format!("{},,{},52033,{},{vessel},,,", self.subject, self.specimen, clock(time));
        self.lab_in(50821, time, po2, "mm Hg").row("hosp/labevents", &row)
    }

    pub(crate) fn infusion(self, item: u32, start: i64, end: i64, rate: f64) -> Hospital {
        self.order(item, start, end, &format!("{rate},mcg/kg/min,80,FinishedRunning"))
    }

    /// `order` is the rate, its unit, the patient's weight and the status.
    pub(crate) fn order(self, item: u32, start: i64, end: i64, order: &str) -> Hospital {
        let row = format!("{},{},{},{item},{order}", self.stay, clock(start), clock(end));
        self.row("icu/inputevents", &row)
    }

    pub(crate) fn output(self, item: u32, time: i64, volume: f64) -> Hospital {
        let row = format!("{},{},{item},{volume},mL", self.stay, clock(time));
        self.row("icu/outputevents", &row)
    }

    /// Writes each table through `write`, which takes the path without an extension.
    pub(crate) fn write_with(&self, write: impl Fn(&Path, &str)) -> TempDir {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in &self.tables {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            write(&path, text);
        }
        folder
    }

    pub(crate) fn write(&self) -> TempDir {
        self.write_with(|path, text| fs::write(path.with_extension("csv"), text).unwrap())
    }

    pub(crate) fn build_with(&self, change: impl FnOnce(&mut Options)) -> Result<VentilationCohort, Error> {
        let mut options = Options::default();
        change(&mut options);
        build(self.write().path(), &options, |_| {})
    }

    pub(crate) fn build(&self) -> VentilationCohort {
        self.build_with(|_| {}).unwrap()
    }

    /// The last stay in the cohort.
    pub(crate) fn stay_with(&self, change: impl FnOnce(&mut Options)) -> Stay {
        self.build_with(change).unwrap().stays().last().unwrap().clone()
    }

    pub(crate) fn stay(&self) -> Stay {
        self.stay_with(|_| {})
    }

    pub(crate) fn sofa(&self) -> u8 {
        self.stay().sofa
    }

    pub(crate) fn left_out(&self) -> Vec<(&'static str, Flaw, u64)> {
        self.build().left_out().iter().map(|entry| (entry.measurement, entry.flaw.clone(), entry.count)).collect()
    }
}
