//! The tables and columns that the cohort needs.

/// In the order of `Table::ALL`.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Table {
    IcuStays,
    Patients,
    Admissions,
    ProcedureEvents,
    OutputEvents,
    InputEvents,
    LabEvents,
    ChartEvents,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Column {
    SubjectId,
    HadmId,
    StayId,
    SpecimenId,
    ItemId,
    Gender,
    AnchorAge,
    AnchorYear,
    AdmitTime,
    InTime,
    ChartTime,
    StartTime,
    EndTime,
    Value,
    ValueNum,
    ValueUom,
    Rate,
    RateUom,
    PatientWeight,
    Status,
}

use Column::*;
use Table::*;

impl Table {
    pub(super) const ALL: [Table; 8] =
        [IcuStays, Patients, Admissions, ProcedureEvents, OutputEvents, InputEvents, LabEvents, ChartEvents];

    pub(super) fn name(self) -> &'static str {
        match self {
            IcuStays => "icustays",
            Patients => "patients",
            Admissions => "admissions",
            ProcedureEvents => "procedureevents",
            OutputEvents => "outputevents",
            InputEvents => "inputevents",
            LabEvents => "labevents",
            ChartEvents => "chartevents",
        }
    }

    /// The folder in which PhysioNet ships the table.
    pub(super) fn module(self) -> &'static str {
        if matches!(self, Patients | Admissions | LabEvents) { "hosp" } else { "icu" }
    }

    pub(super) fn columns(self) -> &'static [Column] {
        match self {
            IcuStays => &[SubjectId, HadmId, StayId, InTime],
            Patients => &[SubjectId, Gender, AnchorAge, AnchorYear],
            Admissions => &[HadmId, AdmitTime],
            ProcedureEvents => &[StayId, ItemId, StartTime, EndTime, Status],
            OutputEvents => &[StayId, ItemId, ChartTime, Value, ValueUom],
            InputEvents => &[StayId, ItemId, StartTime, EndTime, Rate, RateUom, PatientWeight, Status],
            LabEvents => &[SubjectId, SpecimenId, ItemId, ChartTime, Value, ValueNum, ValueUom],
            ChartEvents => &[StayId, ItemId, ChartTime, ValueNum, ValueUom],
        }
    }
}

impl Column {
    pub(super) const COUNT: usize = Status as usize + 1;

    pub(super) fn name(self) -> &'static str {
        match self {
            SubjectId => "subject_id",
            HadmId => "hadm_id",
            StayId => "stay_id",
            SpecimenId => "specimen_id",
            ItemId => "itemid",
            Gender => "gender",
            AnchorAge => "anchor_age",
            AnchorYear => "anchor_year",
            AdmitTime => "admittime",
            InTime => "intime",
            ChartTime => "charttime",
            StartTime => "starttime",
            EndTime => "endtime",
            Value => "value",
            ValueNum => "valuenum",
            ValueUom => "valueuom",
            Rate => "rate",
            RateUom => "rateuom",
            PatientWeight => "patientweight",
            Status => "statusdescription",
        }
    }

    /// These matter for only a few rows, so an extract may lack them.
    pub(super) fn is_optional(self) -> bool {
        matches!(self, PatientWeight | Status)
    }
}
