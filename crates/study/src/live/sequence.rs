//! Intervals that hold however often one looks: the confidence sequence of Waudby-Smith and others (arXiv:2103.06476).

use benefair_cohort::Estimate;

/// Its half-width after `people` scores of variance 1. It is narrowest at the `planned` number, and misses with chance `alpha`.
pub(super) fn half_width(people: f64, planned: f64, alpha: f64) -> f64 {
    let rho = (-2.0 * alpha.ln() + (1.0 - 2.0 * alpha.ln()).ln()) / planned;
    (2.0 * (people * rho + 1.0) / (people * people * rho) * ((people * rho + 1.0).sqrt() / alpha).ln()).sqrt()
}

/// The interval of some scores' mean. Their variance counts as at least `least`.
pub(super) fn interval(scores: &[f64], least: f64, planned: f64, alpha: f64) -> Estimate {
    let people = scores.len() as f64;
    let mut own = Estimate::exact(scores.iter().sum::<f64>() / people);
    let deviation = (scores.iter().map(|score| (score - own.estimate).powi(2)).sum::<f64>() / people).max(least).sqrt();
    let margin = deviation * half_width(people, planned, alpha);
    (own.std_error, own.low, own.high) = (deviation / people.sqrt(), own.estimate - margin, own.estimate + margin);
    own
}

#[cfg(test)]
mod tests {
    use benefair_cohort::Seed;
    use rand::Rng;

    use super::*;

    #[test]
    fn it_seldom_misses_at_any_look_where_an_ordinary_interval_often_does() {
        let (mut misses, mut ordinary_misses) = (0, 0);
        for period in 0..400 {
            let mut stream = Seed::new(period).stream("scores", 0);
            let scores = Vec::from_iter((0..2_400).map(|_| f64::from(stream.next_u32() % 7) - 3.0));
            let looks = Vec::from_iter((1..=24).map(|look| interval(&scores[..100 * look], 0.0, 2_400.0, 0.05)));
            misses += usize::from(looks.iter().any(|own| !own.covers(0.0)));
            ordinary_misses += usize::from(looks.iter().any(|own| own.estimate.abs() > 1.96 * own.std_error));
        }
        assert!(misses <= 20 && ordinary_misses >= 60, "{misses} and {ordinary_misses} of 400");
    }
}
