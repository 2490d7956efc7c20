//! What MIMIC-IV's item ids mean, and the units and values in which each is believed.

use std::ops::RangeInclusive;

use crate::Flaw;

pub(crate) const INVASIVE_VENTILATION: i64 = 225792;
pub(crate) const NON_INVASIVE_VENTILATION: i64 = 225794;
/// The first of these in a stay shows that the patient is in the unit.
pub(crate) const HEART_RATE: i64 = 220045;
/// The laboratory item that says whether a blood gas is arterial.
pub(crate) const SPECIMEN_TYPE: i64 = 52033;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Measurement {
    Saturation,
    RespRate,
    Pao2,
    Fio2,
    Platelets,
    Bilirubin,
    Creatinine,
    MeanPressure,
    ComaEye,
    ComaVerbal,
    ComaMotor,
    Norepinephrine,
    Epinephrine,
    Dopamine,
    Dobutamine,
    Urine,
    /// Fluid run into the bladder, which comes back out with the urine.
    Irrigant,
}

use Measurement::*;

impl Measurement {
    pub(crate) fn charted(item: i64) -> Option<Measurement> {
        match item {
            220277 => Some(Saturation),
            220210 | 224690 => Some(RespRate),
            223835 => Some(Fio2),
            220052 | 220181 | 225312 => Some(MeanPressure),
            220739 => Some(ComaEye),
            223900 => Some(ComaVerbal),
            223901 => Some(ComaMotor),
            _ => None,
        }
    }

    pub(crate) fn laboratory(item: i64) -> Option<Measurement> {
        match item {
            50821 => Some(Pao2),
            50816 => Some(Fio2),
            51265 => Some(Platelets),
            50885 => Some(Bilirubin),
            50912 => Some(Creatinine),
            _ => None,
        }
    }

    pub(crate) fn infused(item: i64) -> Option<Measurement> {
        match item {
            221906 => Some(Norepinephrine),
            221289 => Some(Epinephrine),
            221662 => Some(Dopamine),
            221653 => Some(Dobutamine),
            _ => None,
        }
    }

    pub(crate) fn output(item: i64) -> Option<Measurement> {
        match item {
            226557..=226561 | 226563..=226565 | 226567 | 226584 | 227489 => Some(Urine),
            227488 => Some(Irrigant),
            _ => None,
        }
    }

    /// The name, the spellings of the unit in lower case, and the plausible values.
    fn definition(self) -> (&'static str, &'static [&'static str], RangeInclusive<f64>) {
        const PRESSURE: &[&str] = &["mmhg", "mm hg"];
        const DOSE: &[&str] = &["mcg/kg/min"];
        match self {
            Saturation => ("oxygen saturation", &["%"], 50.0..=100.0),
            RespRate => ("respiratory rate", &["insp/min"], 1.0..=70.0),
            Pao2 => ("PaO2", PRESSURE, 10.0..=800.0),
            Fio2 => ("FiO2", &["%"], 20.0..=100.0),
            Platelets => ("platelets", &["k/ul"], 0.0..=3000.0),
            Bilirubin => ("bilirubin", &["mg/dl"], 0.0..=100.0),
            Creatinine => ("creatinine", &["mg/dl"], 0.0..=50.0),
            MeanPressure => ("mean arterial pressure", PRESSURE, 10.0..=300.0),
            ComaEye => ("coma scale, eye", &["points"], 1.0..=4.0),
            ComaVerbal => ("coma scale, verbal", &["points"], 1.0..=5.0),
            ComaMotor => ("coma scale, motor", &["points"], 1.0..=6.0),
            Norepinephrine => ("norepinephrine", DOSE, 0.0..=10.0),
            Epinephrine => ("epinephrine", DOSE, 0.0..=10.0),
            Dopamine => ("dopamine", DOSE, 0.0..=100.0),
            Dobutamine => ("dobutamine", DOSE, 0.0..=100.0),
            Urine => ("urine", &["ml"], 0.0..=20_000.0),
            Irrigant => ("bladder irrigant", &["ml"], 0.0..=20_000.0),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.definition().0
    }

    /// A charted or laboratory value in the measurement's own unit. The item id fixes that unit,
    /// so a blank one is accepted.
    pub(crate) fn reading(self, value: Option<f64>, unit: &str) -> Result<f64, Flaw> {
        let value = value.ok_or(Flaw::NoNumber)?;
        if !unit.is_empty() && !self.has_unit(unit) {
            return Err(Flaw::UnknownUnit(unit.to_owned()));
        }
        // FiO2 is charted both as a percentage and as a fraction.
        self.plausible(if self == Fio2 && value <= 1.0 { value * 100.0 } else { value })
    }

    /// An infusion's rate in µg/kg/min, to two significant digits.
    /// Drugs are ordered in several units, so a blank one is unknown.
    pub(crate) fn dose(self, rate: Option<f64>, unit: &str, kilograms: Option<f64>) -> Result<f64, Flaw> {
        let rate = rate.ok_or(Flaw::NoNumber)?;
        let dose = if self.has_unit(unit) {
            rate
        } else if unit.eq_ignore_ascii_case("mg/kg/min") {
            rate * 1000.0
        } else if unit.eq_ignore_ascii_case("mcg/min") {
            rate / kilograms.filter(|weight| (20.0..=500.0).contains(weight)).ok_or(Flaw::NoWeight)?
        } else {
            return Err(Flaw::UnknownUnit(unit.to_owned()));
        };
        // A pump records an order of 0.1 as, say, 0.1003, which must not cross SOFA's threshold.
        self.plausible(format!("{dose:.1e}").parse().unwrap_or(dose))
    }

    fn has_unit(self, unit: &str) -> bool {
        self.definition().1.iter().any(|known| unit.eq_ignore_ascii_case(known))
    }

    fn plausible(self, value: f64) -> Result<f64, Flaw> {
        // A conversion's rounding error must not carry a value across a limit.
        let value = (value * 1e8).round() / 1e8;
        let whole_if_points = !matches!(self, ComaEye | ComaVerbal | ComaMotor) || value.fract() == 0.0;
        if self.definition().2.contains(&value) && whole_if_points { Ok(value) } else { Err(Flaw::Implausible) }
    }
}
