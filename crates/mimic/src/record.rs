//! What is kept of one stay's events while the tables stream past.

use std::ops::Range;

use crate::Flaw;
use crate::items::Measurement;
use crate::left_out::Tally;
use crate::oxygenation::{Oxygenation, Reading};
use crate::sofa::Sofa;
use crate::time::{Time, Windows};

pub(crate) struct Record {
    windows: Windows,
    first_heart_rate: Option<Time>,
    o2_pre: Mean,
    o2_post: Mean,
    lowest_saturation: Option<f64>,
    resp_rate: Mean,
    oxygenation: Oxygenation,
    urine: Option<f64>,
    sofa: Sofa,
}

/// A finished record.
pub(crate) struct Summary {
    pub(crate) first_heart_rate: Option<Time>,
    pub(crate) o2_pre: Option<f64>,
    pub(crate) o2_post: Option<f64>,
    /// In the candidacy window.
    pub(crate) lowest_saturation: Option<f64>,
    pub(crate) resp_rate: Option<f64>,
    pub(crate) pao2: Option<f64>,
    pub(crate) sofa: u8,
}

impl Record {
    pub(crate) fn new(windows: Windows) -> Record {
        Record {
            windows,
            first_heart_rate: None,
            o2_pre: Mean::default(),
            o2_post: Mean::default(),
            lowest_saturation: None,
            resp_rate: Mean::default(),
            oxygenation: Oxygenation::default(),
            urine: None,
            sofa: Sofa::default(),
        }
    }

    /// Whether a measurement made at `time` falls in one of the stay's windows.
    pub(crate) fn wants(&self, measurement: Measurement, time: Time) -> bool {
        let windows = &self.windows;
        match measurement {
            Measurement::Saturation => {
                windows.pre.contains(&time) || windows.post.contains(&time) || windows.candidacy.contains(&time)
            }
            Measurement::RespRate => windows.resp_rate.contains(&time),
            Measurement::Pao2 => windows.blood_gas().contains(&time),
            Measurement::Fio2 => windows.fio2().contains(&time),
            Measurement::Urine | Measurement::Irrigant => windows.urine.contains(&time),
            _ => windows.sofa.contains(&time),
        }
    }

    /// Whether an infusion ran in the SOFA window. Each change of rate starts a new row,
    /// so the rate of one that runs past the reference time was set before it.
    pub(crate) fn wants_infusion(&self, running: &Range<Time>) -> bool {
        running.start < self.windows.sofa.end && running.end > self.windows.sofa.start
    }

    /// Takes a reading that the record wants.
    pub(crate) fn observe(&mut self, measurement: Measurement, reading: Reading) {
        let Reading { time, value, .. } = reading;
        match measurement {
            Measurement::Saturation => self.observe_saturation(time, value),
            Measurement::RespRate => self.resp_rate.add(value),
            Measurement::Pao2 => self.oxygenation.po2.push(reading),
            Measurement::Fio2 => self.oxygenation.fio2.push(reading),
            Measurement::Urine => *self.urine.get_or_insert(0.0) += value,
            Measurement::Irrigant => *self.urine.get_or_insert(0.0) -= value,
            _ => self.sofa.observe(measurement, time, value),
        }
    }

    pub(crate) fn observe_heart_rate(&mut self, time: Time) {
        self.first_heart_rate = Some(self.first_heart_rate.map_or(time, |first| first.min(time)));
    }

    pub(crate) fn observe_arterial(&mut self, specimen: i64) {
        self.oxygenation.arterial_specimens.push(specimen);
    }

    fn observe_saturation(&mut self, time: Time, value: f64) {
        if self.windows.pre.contains(&time) {
            self.o2_pre.add(value);
        }
        if self.windows.post.contains(&time) {
            self.o2_post.add(value);
        }
        if self.windows.candidacy.contains(&time) {
            self.lowest_saturation = Some(self.lowest_saturation.map_or(value, |lowest| lowest.min(value)));
        }
    }

    /// `ventilation` is the patient's over all stays. A blood gas counts as ventilated only if it was drawn
    /// during ventilation, so the ventilation under study cannot raise the score that precedes it.
    pub(crate) fn finish(mut self, ventilation: &[Range<Time>], tally: &mut Tally) -> Summary {
        for _ in 0..self.oxygenation.keep_arterial() {
            tally.count(Measurement::Pao2.name(), Flaw::NotArterial);
        }
        for gas in self.oxygenation.po2.iter().filter(|gas| self.windows.sofa.contains(&gas.time)) {
            if let Some(ratio) = self.oxygenation.ratio(gas) {
                self.sofa.observe_oxygenation(ratio, ventilation.iter().any(|spell| spell.contains(&gas.time)));
            }
        }
        match self.urine {
            Some(volume) if volume < 0.0 => tally.count("daily urine less irrigant", Flaw::Implausible),
            Some(volume) => self.sofa.observe_urine(volume),
            None => {}
        }
        Summary {
            first_heart_rate: self.first_heart_rate,
            o2_pre: self.o2_pre.value(),
            o2_post: self.o2_post.value(),
            lowest_saturation: self.lowest_saturation,
            resp_rate: self.resp_rate.value(),
            pao2: self.oxygenation.last_po2(self.windows.pao2.start),
            sofa: self.sofa.total(),
        }
    }
}

#[derive(Default)]
struct Mean {
    sum: f64,
    count: u64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1;
    }

    fn value(&self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }
}
