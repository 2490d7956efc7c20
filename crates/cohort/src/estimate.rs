use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

const NORMAL_975: f64 = 1.959_963_984_540_054;

/// An estimate with its standard error and 95% interval.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The point estimate.
    pub estimate: f64,
    /// Its standard error.
    pub std_error: f64,
    /// The interval's lower end.
    pub low: f64,
    /// The interval's upper end.
    pub high: f64,
}

impl Estimate {
    /// A value with no sampling error, such as an effect that is zero by construction.
    pub fn exact(value: f64) -> Estimate {
        Estimate::new(value, 0.0, usize::MAX)
    }

    /// An estimate from `units` independent rows or clusters, with Student's t interval.
    pub fn new(estimate: f64, std_error: f64, units: usize) -> Estimate {
        let freedom = units.max(2) as f64 - 1.0;
        let quantile = match StudentsT::new(0.0, 1.0, freedom) {
            Ok(t) if freedom < 200.0 => t.inverse_cdf(0.975),
            // The first Cornish-Fisher term; its error is below 1e-4 here.
            _ => NORMAL_975 + (NORMAL_975.powi(3) + NORMAL_975) / (4.0 * freedom),
        };
        // Adding zero turns a negative zero into a plain one.
        let estimate = estimate + 0.0;
        Estimate { estimate, std_error, low: estimate - quantile * std_error, high: estimate + quantile * std_error }
    }

    /// The two-sided p-value of a true value of zero, for an estimate from this many units.
    #[doc(hidden)]
    pub fn p_value(&self, units: usize) -> f64 {
        let t = StudentsT::new(0.0, 1.0, units.max(2) as f64 - 1.0).ok().filter(|_| self.estimate != 0.0);
        t.map_or(1.0, |t| 2.0 * t.sf((self.estimate / self.std_error).abs().min(1e100)))
    }

    /// Whether the interval holds `value`.
    pub fn covers(&self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }
}

/// A gap between the groups, x1 less x0, and three effects that add up to it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Gap<T = Estimate> {
    /// The whole gap.
    pub total: T,
    /// The part due to the protected attribute itself.
    pub direct: T,
    /// The part that passes through the mediators.
    pub indirect: T,
    /// The part due to the groups' different confounders.
    pub spurious: T,
}

impl<T> Gap<T> {
    /// The total, direct, indirect and spurious parts, each with that name.
    pub fn parts(&self) -> [(&'static str, &T); 4] {
        [("total", &self.total), ("direct", &self.direct), ("indirect", &self.indirect), ("spurious", &self.spurious)]
    }
}

/// In the order total, direct, indirect, spurious.
impl<T> From<[T; 4]> for Gap<T> {
    fn from([total, direct, indirect, spurious]: [T; 4]) -> Gap<T> {
        Gap { total, direct, indirect, spurious }
    }
}

/// The standard normal value with this share below it.
#[doc(hidden)]
pub fn normal_quantile(rank: f64) -> f64 {
    -std::f64::consts::SQRT_2 * statrs::function::erf::erfc_inv(2.0 * rank)
}

/// The chance that a standard normal variable exceeds `z`.
#[doc(hidden)]
pub fn normal_tail(z: f64) -> f64 {
    0.5 * statrs::function::erf::erfc(z / std::f64::consts::SQRT_2)
}
