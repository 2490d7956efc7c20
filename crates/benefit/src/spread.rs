//! How far each person's estimated benefit may be from the truth.

use benefair_cohort::{Estimate, Sampling};
use benefair_learn::{Boosting, Function, Posterior, Regressor};

use crate::Error;
use crate::nuisance::Problem;

const MOST_PROBES: usize = 4_000;

/// The rows at which the spread is worked out.
pub(crate) fn probes(problem: &Problem) -> Vec<usize> {
    scattered(problem, MOST_PROBES)
}

/// At most so many of the rows that have weight.
pub(crate) fn scattered(problem: &Problem, most: usize) -> Vec<usize> {
    let sampling = problem.everyone.sampling();
    let counted = Vec::from_iter((0..sampling.rows()).filter(|&row| sampling.weight(row) > 0.0));
    // Multiples of the golden ratio are even, and never fall into step with a pattern in the file.
    let scattered =
        |nth: usize| counted[((nth as f64 * 0.618_033_988_749_895).fract() * counted.len() as f64) as usize];
    if counted.len() <= most { counted } else { (0..most).map(scattered).collect() }
}

/// The variance of an error that everyone's `fitted` benefit may share. A posterior takes the adjustment for granted,
/// while the mean of the `scores` allows for it.
pub(crate) fn of_level(sampling: &Sampling, fitted: &[f64], scores: &[f64]) -> f64 {
    let Estimate { estimate, std_error, .. } = sampling.estimate_mean(scores);
    0.5 * (estimate - sampling.mean(|row| fitted[row])).powi(2) + 0.3 * std_error * std_error
}

/// The standard deviation of each person's error, in the outcome's units, as a small function that can be saved.
///
/// `fitted` has everyone's benefit in those units. To the posterior's variance it adds the fit's distance from the
/// posterior mean, a little of its distance from the `rivals`, and the variance [of the level](of_level). For what no
/// term of the posterior can express, it adds some of everyone's variance, and a little of the benefits' own.
/// Those shares were set on the development halves of the benchmark's worlds.
pub(crate) fn fit(
    problem: &Problem,
    fitted: &[f64],
    (posterior, probes): (&Posterior, &[usize]),
    rivals: &[Function],
    of_level: f64,
) -> Result<Function, Error> {
    let at_probes = |function: &Function| problem.features.predict(function, probes);
    let (means, rivals) = (at_probes(&posterior.mean), Vec::from_iter(rivals.iter().map(at_probes)));
    let usual = posterior.variances.iter().sum::<f64>() / probes.len() as f64;
    let centre = means.iter().sum::<f64>() / means.len() as f64;
    let of_benefits = means.iter().map(|mean| (mean - centre).powi(2)).sum::<f64>() / means.len() as f64;
    // Neither a wild outcome nor a strong signal may widen the intervals without limit.
    let shared = 0.15 * usual + (of_level / problem.scale / problem.scale + 0.01 * of_benefits).min(4.0 * usual);
    let mut deviations = vec![0.0; fitted.len()];
    for (at, &row) in probes.iter().enumerate() {
        let distance = |other: &[f64]| (fitted[row] / problem.scale - other[at]).powi(2);
        let discord: f64 = rivals.iter().map(|rival| distance(rival) / rivals.len() as f64).sum();
        deviations[row] = (0.9 * posterior.variances[at] + shared + distance(&means) + 0.15 * discord).sqrt();
    }
    let (least, most) = probes
        .iter()
        .fold((f64::MAX, 0.0_f64), |(least, most), &row| (least.min(deviations[row]), most.max(deviations[row])));
    let task =
        benefair_learn::Task::new(probes, &deviations, problem.everyone.sampling(), problem.seed.child("spread", 0));
    let imitation = Boosting::default().rate(0.25).exact_rounds(30).regress(&problem.features, &task)?;
    Ok(imitation.clamped(least, most).rescaled(problem.scale.abs(), 0.0))
}
