//! The Sequential Organ Failure Assessment (Vincent et al. 1996): six parts of 0 to 4 points each.

use crate::items::Measurement;
use crate::time::Time;

/// The worst points of each part so far. A part with no data scores 0.
#[derive(Default)]
pub(crate) struct Sofa {
    respiration: u8,
    coagulation: u8,
    liver: u8,
    circulation: u8,
    kidneys: u8,
    /// The coma scale's components, which only score together.
    coma: Vec<(Time, ComaComponent, u8)>,
}

/// An index into eye, verbal and motor.
type ComaComponent = u8;

impl Sofa {
    /// Takes a measurement that SOFA scores as it stands, from inside the SOFA window.
    pub(crate) fn observe(&mut self, measurement: Measurement, time: Time, value: f64) {
        use Measurement::*;
        let (part, points) = match measurement {
            Platelets => (&mut self.coagulation, below(value, &[150.0, 100.0, 50.0, 20.0])),
            Bilirubin => (&mut self.liver, at_least(value, &[1.2, 2.0, 6.0, 12.0])),
            Creatinine => (&mut self.kidneys, at_least(value, &[1.2, 2.0, 3.5, 5.0])),
            MeanPressure => (&mut self.circulation, below(value, &[70.0])),
            Dobutamine if value > 0.0 => (&mut self.circulation, 2),
            Dopamine if value > 0.0 => (&mut self.circulation, 2 + above(value, &[5.0, 15.0])),
            Norepinephrine | Epinephrine if value > 0.0 => (&mut self.circulation, 3 + above(value, &[0.1])),
            ComaEye => return self.coma.push((time, 0, value as u8)),
            ComaVerbal => return self.coma.push((time, 1, value as u8)),
            ComaMotor => return self.coma.push((time, 2, value as u8)),
            _ => return,
        };
        *part = points.max(*part);
    }

    /// Takes a PaO2/FiO2 ratio in mmHg. Only a ventilated patient scores more than 2.
    pub(crate) fn observe_oxygenation(&mut self, ratio: f64, ventilated: bool) {
        let points = below(ratio, &[400.0, 300.0, 200.0, 100.0]);
        self.respiration = self.respiration.max(if ventilated { points } else { points.min(2) });
    }

    /// Takes a full day's urine in mL.
    pub(crate) fn observe_urine(&mut self, volume: f64) {
        if volume < 500.0 {
            self.kidneys = self.kidneys.max(3 + below(volume, &[200.0]));
        }
    }

    pub(crate) fn total(mut self) -> u8 {
        let brain = below(f64::from(self.lowest_coma_scale()), &[15.0, 13.0, 10.0, 6.0]);
        self.respiration + self.coagulation + self.liver + self.circulation + brain + self.kidneys
    }

    /// A component that an assessment omits keeps its last value, or is normal if it has none yet.
    fn lowest_coma_scale(&mut self) -> u8 {
        // Of two values for one component at one time, the lower comes last and wins.
        self.coma.sort_unstable_by_key(|&(time, _, points)| (time, std::cmp::Reverse(points)));
        let mut components = [4, 5, 6];
        let totals = self.coma.chunk_by(|a, b| a.0 == b.0).map(|assessment| {
            for &(_, component, points) in assessment {
                components[usize::from(component)] = points;
            }
            components.iter().sum()
        });
        totals.min().unwrap_or(15)
    }
}

fn below(value: f64, thresholds: &[f64]) -> u8 {
    thresholds.iter().map(|&threshold| u8::from(value < threshold)).sum()
}

fn at_least(value: f64, thresholds: &[f64]) -> u8 {
    thresholds.iter().map(|&threshold| u8::from(value >= threshold)).sum()
}

fn above(value: f64, thresholds: &[f64]) -> u8 {
    thresholds.iter().map(|&threshold| u8::from(value > threshold)).sum()
}
