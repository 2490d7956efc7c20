use benefair_cohort::normal_quantile;
use statrs::distribution::{Discrete, Poisson};

use crate::error::suggest;

/// The distribution of one noise. All noises of a model are independent.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant documents its parameters")]
pub enum Noise {
    /// Any value between `low` and a larger `high`.
    Uniform { low: f64, high: f64 },
    /// Normal with this mean and positive standard deviation.
    Normal { mean: f64, deviation: f64 },
    /// Logistic with this mean and positive scale.
    Logistic { mean: f64, scale: f64 },
    /// Exponential with this positive rate.
    Exponential { rate: f64 },
    /// 1 with this chance, or else 0.
    Bernoulli { chance: f64 },
    /// A count with this positive mean, at most 10,000.
    Poisson { mean: f64 },
    /// 0, 1, 2 and so on, with chances that add up to 1.
    Categorical { chances: Vec<f64> },
}

const FORMS: [(&str, &str); 7] = [
    ("uniform", "low, high"),
    ("normal", "mean, deviation"),
    ("logistic", "mean, scale"),
    ("exponential", "rate"),
    ("bernoulli", "chance"),
    ("poisson", "mean"),
    ("categorical", "chance, chance, ..."),
];

impl Noise {
    /// Reads text such as `normal(0, 1)`.
    pub(crate) fn parse(text: &str) -> Result<Noise, String> {
        let call = text.trim().strip_suffix(')').and_then(|call| call.split_once('('));
        let (name, arguments) = call.ok_or("write a distribution with its parameters, such as \"normal(0, 1)\"")?;
        let name = name.trim();
        let Some((_, parameters)) = FORMS.iter().find(|form| form.0 == name) else {
            return Err(format!("there is no distribution {name:?}; {}", suggest(name, FORMS.map(|form| form.0))));
        };
        let usage = || format!("write {name}({parameters}) with a plain number for each parameter");
        let numbers: Result<Vec<f64>, _> = arguments.split(',').map(|number| number.trim().parse()).collect();
        Ok(match (name, numbers.map_err(|_| usage())?.as_slice()) {
            ("uniform", &[low, high]) => Noise::Uniform { low, high },
            ("normal", &[mean, deviation]) => Noise::Normal { mean, deviation },
            ("logistic", &[mean, scale]) => Noise::Logistic { mean, scale },
            ("exponential", &[rate]) => Noise::Exponential { rate },
            ("bernoulli", &[chance]) => Noise::Bernoulli { chance },
            ("poisson", &[mean]) => Noise::Poisson { mean },
            ("categorical", chances) => Noise::Categorical { chances: chances.to_vec() },
            _ => return Err(usage()),
        })
    }

    /// Checks the parameters and gives the inverse of the distribution function.
    pub(crate) fn quantiles(&self) -> Result<Quantiles, String> {
        let require = |holds: bool, rule: &str| if holds { Ok(()) } else { Err(format!("{rule}, not {self:?}")) };
        let finite = |value: f64| value.abs() <= 1e90;
        let positive = |value: f64| value > 0.0 && finite(value);
        let scaled = |shift, scale, standard| Quantiles::Scaled { shift, scale, standard };
        Ok(match *self {
            Noise::Uniform { low, high } => {
                require(finite(low) && positive(high - low), "give finite ends with the low one first")?;
                scaled(low, high - low, |rank| rank)
            }
            Noise::Normal { mean, deviation } => {
                require(finite(mean) && positive(deviation), "give a finite mean and a positive deviation")?;
                scaled(mean, deviation, normal_quantile)
            }
            Noise::Logistic { mean, scale } => {
                require(finite(mean) && positive(scale), "give a finite mean and a positive scale")?;
                scaled(mean, scale, |rank| (rank / (1.0 - rank)).ln())
            }
            Noise::Exponential { rate } => {
                require(positive(1.0 / rate), "give a positive rate")?;
                scaled(0.0, 1.0 / rate, |rank| -(-rank).ln_1p())
            }
            Noise::Bernoulli { chance } => {
                require((0.0..=1.0).contains(&chance), "give a chance from 0 to 1")?;
                Quantiles::steps([1.0 - chance, chance])
            }
            Noise::Poisson { mean } => {
                require(mean > 0.0 && mean <= 1e4, "give a mean above 0 and at most 10000")?;
                let poisson = Poisson::new(mean).map_err(|error| error.to_string())?;
                Quantiles::steps((0..(mean + 10.0 * mean.sqrt()) as u64 + 20).map(|count| poisson.pmf(count)))
            }
            Noise::Categorical { ref chances } => {
                let whole = (chances.iter().sum::<f64>() - 1.0).abs() < 1e-6;
                require(whole && chances.iter().all(|&chance| chance >= 0.0), "give chances that add up to 1")?;
                Quantiles::steps(chances.iter().copied())
            }
        })
    }
}

/// Turns a rank between 0 and 1 into a value of a noise.
#[derive(Debug, Clone)]
pub(crate) enum Quantiles {
    Scaled { shift: f64, scale: f64, standard: fn(f64) -> f64 },
    Steps(Vec<f64>),
}

impl Quantiles {
    fn steps(chances: impl IntoIterator<Item = f64>) -> Quantiles {
        let mut total = 0.0;
        let mut running = Vec::new();
        for chance in chances {
            total += chance;
            running.push(total);
        }
        Quantiles::Steps(running.into_iter().map(|sum| sum / total).collect())
    }

    pub(crate) fn at(&self, rank: f64) -> f64 {
        match self {
            Quantiles::Scaled { shift, scale, standard } => shift + scale * standard(rank),
            Quantiles::Steps(running) => running.partition_point(|&sum| sum < rank) as f64,
        }
    }
}
