//! Learned counterfactuals against those of a known model, for each kind of mediator.

#![allow(clippy::print_stdout, reason = "docs/counterfactuals.md quotes these figures")]

use benefair_cohort::{Covariate, Group, People, Sampling};
use benefair_scm::{Builder, Copies, MediatorModel, Model, Noise, Roles, Units, World};

use crate::{SEED, assert_near};

const ROWS: usize = 40_000;
/// The value that stands for a missing one, which a model cannot give.
const MISSING: f64 = -99.0;

/// A world with two confounders, of which `z` differs between the groups. `w` is the last mediator.
fn world(mediators: &[(&str, &str)]) -> Builder {
    let mut builder = Model::builder();
    for name in ["u_z", "u_c", "u_x", "n", "n1", "n2", "n3"] {
        builder = builder.noise(name, Noise::Normal { mean: 0.0, deviation: 1.0 });
    }
    for (name, formula) in
        [("z", "u_z"), ("c", "u_c"), ("x", "u_x < 0.4 * z"), ("d", "0"), ("y", "0")].iter().chain(mediators)
    {
        builder = builder.formula(name, formula);
    }
    let names: Vec<&str> = mediators.iter().map(|mediator| mediator.0).collect();
    builder.roles(Roles::new("x", "d", "y").with_confounders(&["z", "c"]).with_mediators(&names))
}

struct Trial {
    people: People,
    copies: Copies,
    baseline: Group,
    factual: Vec<f64>,
    truth: Vec<f64>,
}

impl Trial {
    fn of(units: &Units, baseline: Group) -> Trial {
        let complete = units.people().unwrap();
        let hide = |column: &Covariate| {
            column
                .with_values(column.values().iter().map(|&v| if v == MISSING { f64::NAN } else { v }).collect())
                .unwrap()
        };
        let mediators = complete.mediators().iter().map(hide).collect();
        let people = People::new(complete.groups().to_vec(), complete.confounders().to_vec(), mediators).unwrap();
        let model = MediatorModel::fit(&people, &Sampling::uniform(people.len()), baseline, None, SEED).unwrap();
        Trial {
            copies: model.apply(&people).unwrap(),
            factual: units.values("w", &World::factual()).unwrap(),
            truth: units.values("w", &World::factual().set("x", baseline.indicator())).unwrap(),
            people,
            baseline,
        }
    }

    fn new(builder: Builder) -> Trial {
        Trial::of(&builder.build().unwrap().units(ROWS, SEED).unwrap(), Group::X0)
    }

    /// The source, value and share of each copy outside the baseline group.
    fn moved(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let values = self.copies.people().mediators().last().unwrap().values().iter();
        let copies = self.copies.sources().iter().zip(values).zip(self.copies.shares());
        copies
            .map(|((&row, &value), &share)| (row, if value.is_nan() { MISSING } else { value }, share))
            .filter(|copy| self.people.groups()[copy.0] != self.baseline)
    }

    /// The root mean square of the error over that of the true change.
    fn missed(&self) -> f64 {
        let error: f64 = self.moved().map(|(row, value, share)| share * (value - self.truth[row]).powi(2)).sum();
        (error / self.factual.iter().zip(&self.truth).map(|(a, b)| (a - b).powi(2)).sum::<f64>()).sqrt()
    }

    /// The largest distance from the true distribution function, among people with low and with high `z`.
    fn distance(&self, value: impl Fn(usize, f64) -> f64) -> f64 {
        let z = self.people.confounders()[0].values();
        let within = |high: bool| {
            let copies = || self.moved().filter(move |copy| (z[copy.0] > 0.3) == high);
            let both =
                |(row, learned, share): (usize, f64, f64)| [(value(row, learned), share), (self.truth[row], -share)];
            let mut steps: Vec<(f64, f64)> = copies().flat_map(both).collect();
            steps.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (mut gap, mut largest) = (0.0, 0.0_f64);
            for ties in steps.chunk_by(|a, b| a.0 == b.0) {
                gap += ties.iter().map(|step| step.1).sum::<f64>();
                largest = largest.max(f64::abs(gap));
            }
            largest / copies().map(|copy| copy.2).sum::<f64>()
        };
        within(false).max(within(true))
    }

    /// The bound is what two samples of 10,000 from one distribution exceed once in 250 times.
    #[track_caller]
    fn assert_true_distribution(&self) {
        let (before, after) = (self.distance(|row, _| self.factual[row]), self.distance(|_, learned| learned));
        println!("distance {before:.3} before and {after:.3} after");
        assert!(before > 0.08 && after < 0.025, "the distance went from {before} to {after}");
        let (low, high) = self.factual.iter().fold((f64::MAX, f64::MIN), |(low, high), &v| (low.min(v), high.max(v)));
        let whole = self.factual.iter().all(|value| value.fract() == 0.0);
        assert!(self.moved().all(|(_, value, _)| (low..=high).contains(&value) && (!whole || value.fract() == 0.0)));
    }

    #[track_caller]
    fn assert_true_values(&self) {
        self.assert_true_distribution();
        assert_eq!(self.copies.sources().len(), self.people.len());
        println!("missed {:.3}", self.missed());
        assert!(self.missed() < 0.1, "missed {} of the change", self.missed());
    }
}

#[test]
fn surgery_matches_its_closed_form_for_either_baseline() {
    let units = Model::built_in("surgery").unwrap().units(200_000, SEED).unwrap();
    for baseline in Group::BOTH {
        let trial = Trial::of(&units, baseline);
        for (row, learned, _) in trial.moved() {
            let w = trial.factual[row];
            let exact =
                if baseline == Group::X0 { (1.0 - (1.0 - w).powi(2)).sqrt() } else { 1.0 - (1.0 - w * w).sqrt() };
            assert_near(learned, exact, 0.03);
        }
        // The sampling error of the two groups' quantiles alone is about 0.0045 of the change.
        println!("missed {:.3}", trial.missed());
        assert!(trial.missed() < 0.01);
    }
}

#[test]
fn a_curved_mean_that_differs_by_group_is_followed() {
    Trial::new(world(&[("w", "sin(2 * z) + 0.5 * z * c + x * (1 + tanh(c)) + n")])).assert_true_values();
}

#[test]
fn a_spread_that_depends_on_group_and_confounders_is_followed() {
    Trial::new(world(&[("w", "z + x + exp(0.4 * x + 0.5 * x * tanh(c) + 0.2 * z) * n")])).assert_true_values();
}

#[test]
fn a_shape_that_differs_by_group_is_followed() {
    Trial::new(world(&[("w", "2 * z + if(x, -1.5 * ln(normal_cdf(-n)), n)")])).assert_true_values();
}

#[test]
fn skewed_values_are_followed() {
    Trial::new(world(&[("w", "exp(0.6 * x + 0.5 * z - 0.3 * c + 0.7 * n)")])).assert_true_values();
    Trial::new(world(&[("w", "100 - exp(0.5 * x + 0.3 * z - 0.2 * c + 0.5 * n)")])).assert_true_values();
}

#[test]
fn a_change_passes_down_a_chain() {
    Trial::new(world(&[("v", "x + 0.5 * z + n1"), ("w", "v + 0.2 * v^2 + c + n")])).assert_true_values();
}

#[test]
fn a_shift_of_less_than_the_rounding_is_not_lost() {
    let trial = Trial::new(world(&[("w", "round(100 + 0.4 * x + 15 * z + n)")]));
    let shift: f64 = trial.moved().map(|(row, value, share)| share * (value - trial.factual[row])).sum();
    assert_near(shift / trial.people.rows_in(Group::X1).len() as f64, -0.4, 0.04);
    assert!(trial.moved().all(|(_, value, _)| value.fract() == 0.0));
}

#[test]
fn a_point_mass_has_the_true_distribution() {
    for effect in ["0.6", "-0.6"] {
        let earnings = format!("if(n1 < {effect} * x + 0.5 * z, exp(0.3 * x + 0.4 * c + 0.5 * n), 0)");
        Trial::new(world(&[("w", &earnings)])).assert_true_distribution();
    }
    Trial::new(world(&[("w", "clamp(0.7 * x + 0.5 * z + n, -1, 1.5)")])).assert_true_distribution();
    Trial::new(world(&[("w", "if(n1 < 0.5 * x - 0.6, 0.5, 0.4 * x + 0.5 * z + n)")])).assert_true_distribution();
}

#[test]
fn counts_have_the_true_distribution() {
    for level in ["0.5", "2.5"] {
        let count = format!("floor(exp({level} + 0.4 * x + 0.3 * z + 0.2 * c + 0.6 * n))");
        Trial::new(world(&[("w", &count)])).assert_true_distribution();
    }
}

#[test]
fn an_ordered_score_has_the_true_distribution() {
    let score = "clamp(round(2 + 0.6 * x + 0.7 * z + 0.3 * c^2 + (1 + 0.5 * x) * n), 0, 4)";
    Trial::new(world(&[("w", score)])).assert_true_distribution();
}

#[test]
fn a_binary_mediator_has_the_true_distribution() {
    Trial::new(world(&[("w", "n < 0.8 * x + 0.7 * z - 0.6 * x * z + 0.5 * c - 0.5")])).assert_true_distribution();
}

#[test]
fn unordered_levels_have_the_true_distribution() {
    let choice = world(&[("w", "if(max(_b, _c) < n, 1, if(_b > _c, 0, 2))")]).levels("w", &["bus", "car", "bike"]);
    Trial::new(choice.formula("_b", "n1 + 0.8 * x - 0.5 * z").formula("_c", "n2 + 0.6 * z + 0.4 * c"))
        .assert_true_distribution();
}

#[test]
fn missing_values_have_the_true_distribution() {
    for (effect, value) in [("0.6", "0.5 * x + z + n"), ("-0.6", "0.5 * x + z + n"), ("0.6", "n < x + z")] {
        let measured = format!("if(n1 < {effect} * x + 0.4 * z - 0.7, {MISSING}, {value})");
        Trial::new(world(&[("w", &measured)])).assert_true_distribution();
    }
}

#[test]
fn thinning_a_long_chain_keeps_the_true_distribution() {
    let trial = Trial::new(world(&[
        ("a", "n1 < x + 0.3 * z - 0.3"),
        ("b", "clamp(round(2 + 0.7 * x + a + 1.5 * n2), 0, 6)"),
        ("e", "clamp(round(0.5 * x + 0.5 * b + n3), 0, 5)"),
        ("w", "a + 0.3 * b + 0.5 * e + z + 0.5 * n"),
    ]));
    trial.assert_true_distribution();
    let largest = trial.copies.sources().chunk_by(|a, b| a == b).map(<[usize]>::len).max();
    assert_eq!(largest, Some(MediatorModel::MAX_COPIES));
}
