use crate::Error;

/// One minute, the resolution at which MIMIC-IV charts.
const SHORTEST_WINDOW: f64 = 1.0 / 60.0;
const YEAR: f64 = 8760.0;

/// The cohort's definition. The default is the paper's.
///
/// ```
/// let mut options = benefair_mimic::Options::default();
/// options.control_hour = 24.0;
/// options.non_invasive = true;
/// assert!(options.validate().is_ok());
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// A stay first ventilated at most this many hours after arriving is excluded. It arrives at the later of ICU
    /// admission and its first charted heart rate. Default 1.
    pub arrival_hours: f64,
    /// A stay first ventilated at most this many hours after ICU admission is treated. Default 48.
    pub decision_hours: f64,
    /// The controls' reference time, in hours after ICU admission. Default 12.
    pub control_hour: f64,
    /// Hours before the reference time over which `o2_pre` is averaged. Default 3.
    pub pre_hours: f64,
    /// Hours from the reference time over which `o2_post` is averaged. Default 3.
    pub post_hours: f64,
    /// Hours before the reference time over which `resp_rate` is averaged. Default 3.
    pub resp_rate_hours: f64,
    /// Hours before the reference time in which the last `pao2` is sought. Default 24.
    pub pao2_hours: f64,
    /// Hours before the reference time in which SOFA takes its worst values. Default 24.
    pub sofa_hours: f64,
    /// Whether non-invasive ventilation counts as ventilation. Default no.
    pub non_invasive: bool,
    /// Keeps only stays with a saturation at or below this between ICU admission and the reference time.
    /// Default none; the authors' script uses 96.
    pub candidate_saturation: Option<f64>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            arrival_hours: 1.0,
            decision_hours: 48.0,
            control_hour: 12.0,
            pre_hours: 3.0,
            post_hours: 3.0,
            resp_rate_hours: 3.0,
            pao2_hours: 24.0,
            sofa_hours: 24.0,
            non_invasive: false,
            candidate_saturation: None,
        }
    }
}

impl Options {
    /// Checks each option and how they fit together. [`build`](crate::build()) does so too.
    pub fn validate(&self) -> Result<(), Error> {
        let [(name, arrival_hours), others @ ..] = self.hours();
        require(name, arrival_hours, (0.0..=YEAR).contains(&arrival_hours), "from 0 to 8760 hours")?;
        for (name, hours) in others {
            require(name, hours, (SHORTEST_WINDOW..=YEAR).contains(&hours), "from one minute to 8760 hours")?;
        }
        if let Some(level) = self.candidate_saturation {
            require("candidate-saturation", level, (50.0..=100.0).contains(&level), "a percentage from 50 to 100")?;
        }
        require(
            "decision-hours",
            self.decision_hours,
            self.decision_hours > self.arrival_hours,
            &format!("more than arrival-hours ({}), or nobody can be treated", self.arrival_hours),
        )?;
        let outcome_ends = self.control_hour + self.post_hours;
        require(
            "decision-hours",
            self.decision_hours,
            self.decision_hours >= outcome_ends,
            &format!(
                "at least control-hour plus post-hours ({outcome_ends}), \
                 or a control could be on a ventilator while its outcome is measured"
            ),
        )
    }

    /// The options that are times, under the names that messages use.
    pub(crate) fn hours(&self) -> [(&'static str, f64); 8] {
        [
            ("arrival-hours", self.arrival_hours),
            ("decision-hours", self.decision_hours),
            ("control-hour", self.control_hour),
            ("pre-hours", self.pre_hours),
            ("post-hours", self.post_hours),
            ("resp-rate-hours", self.resp_rate_hours),
            ("pao2-hours", self.pao2_hours),
            ("sofa-hours", self.sofa_hours),
        ]
    }
}

fn require(name: &'static str, value: f64, holds: bool, requirement: &str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::InvalidOption { name, value, requirement: requirement.to_owned() }) }
}
