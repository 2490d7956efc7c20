//! Each person's chance, step by step, that their follow-up ends in one way: by the event, or by censoring.
//!
//! It is their arm's Nelson–Aalen hazard times a learned ratio. The ratio is constant within each of a few periods.

use benefair_cohort::{Cohort, Covariate, Ending, Folds, Levels, Sampling, Seed};
use benefair_learn::{CrossFit, Features};

use super::cells;
use super::timeline::Timeline;
use crate::Error;

/// With fewer endings than this, everyone in an arm has the same hazard.
const FEWEST_TO_LEARN: usize = 30;
const ENDINGS_IN_A_PERIOD: usize = 100;
const MOST_PERIODS: usize = 4;
const LARGEST_RATIO: f64 = 50.0;
/// Cells get ratios of their own if they differ by more than has this chance.
const BY_CHANCE: f64 = 0.05;

#[derive(Debug, Clone)]
pub(super) struct Hazard {
    /// For the untreated and the treated, in each step.
    baselines: [Vec<f64>; 2],
    /// Each step's period.
    periods: Vec<usize>,
    /// For each period, each person's ratio to their arm's baseline, out of fold.
    ratios: Vec<Vec<f64>>,
}

/// What both hazards are learned from.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub(super) cohort: &'a Cohort,
    pub(super) timeline: &'a Timeline,
    pub(super) columns: &'a [Covariate],
    pub(super) folds: &'a Folds,
}

impl Hazard {
    pub(super) fn fit(record: Record, ending: Ending, seed: Seed) -> Result<Hazard, Error> {
        let Record { cohort, timeline, folds, .. } = record;
        let ended = |&row: &usize| timeline.endings[row] == ending && cohort.sampling().weight(row) > 0.0;
        let mut exits = Vec::from_iter((0..folds.rows()).filter(ended).map(|row| timeline.exits[row]));
        exits.sort_unstable();

        // The periods hold about equally many endings.
        let count = (exits.len() / ENDINGS_IN_A_PERIOD).clamp(1, MOST_PERIODS);
        let mut lasts = Vec::from_iter((1..count).map(|period| exits[period * exits.len() / count]));
        lasts.dedup();
        let periods = Vec::from_iter((0..timeline.steps()).map(|step| lasts.partition_point(|&last| last < step)));
        let baselines = [false, true].map(|treated| baseline(record, ending, treated));
        let mut hazard = Hazard { baselines, periods, ratios: vec![vec![1.0; folds.rows()]; lasts.len() + 1] };
        if exits.len() >= FEWEST_TO_LEARN {
            hazard.ratios = hazard.learned_ratios(record, ending, seed)?;
        }
        Ok(hazard)
    }

    /// Scales the ratios in each cell of a many-level category until it expects as many censored as it has.
    /// This uses a person's own row, which the hazard of the event must not: that would leak their outcome.
    pub(super) fn within_cells(mut self, Record { cohort, timeline, columns, folds }: Record) -> Result<Hazard, Error> {
        let sampling = cohort.sampling().without_clusters();
        let seen = |row: usize| f64::from(timeline.endings[row] == Ending::Censored);
        for column in columns {
            let Some(cells) = cells::of(column, cohort, folds)?.as_ref().map(Levels::of) else { continue };
            let at_risk = |row: usize| timeline.steps_at_risk(row, Ending::Censored);
            let expected = |row: usize| self.of(row, cohort.decisions()[row]).take(at_risk(row)).sum::<f64>();
            let expected = Vec::from_iter((0..folds.rows()).map(expected));
            if cells.association(&sampling, |row| seen(row) - expected[row]).p_value >= BY_CHANCE {
                continue;
            }
            let seen = cells.totals(|row| sampling.weight(row) * seen(row));
            let expected = cells.totals(|row| sampling.weight(row) * expected[row]);
            for (row, ratio) in self.ratios.iter_mut().flat_map(|period| period.iter_mut().enumerate()) {
                let cell = cells.at(row);
                if expected[cell] > 0.0 {
                    *ratio = (*ratio * seen[cell] / expected[cell]).min(LARGEST_RATIO);
                }
            }
        }
        Ok(self)
    }

    /// One person's hazard in each step.
    pub(super) fn of(&self, row: usize, treated: bool) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator {
        let own = move |(&baseline, &period): (&f64, &usize)| match baseline {
            1.0 => 1.0,
            _ => f64::min(baseline * self.ratios[period][row], 1.0),
        };
        self.baselines[usize::from(treated)].iter().zip(&self.periods).map(own)
    }

    /// The ratio is that of the endings seen to those that the baseline expects. With the target seen ÷ (seen + expected)
    /// and the weight seen + expected, it is the odds of the mean, so any model of a chance can learn it.
    fn learned_ratios(&self, record: Record, ending: Ending, seed: Seed) -> Result<Vec<Vec<f64>>, Error> {
        let Record { cohort, timeline, columns, folds } = record;
        let (sampling, people, periods) = (cohort.sampling(), folds.rows(), self.ratios.len());
        // The table has a line for each person in each period.
        let (mut seen, mut expected) = (vec![0.0; people * periods], vec![0.0; people * periods]);
        for row in 0..people {
            let baseline = &self.baselines[usize::from(cohort.decisions()[row])];
            for (hazard, period) in baseline.iter().zip(&self.periods).take(timeline.steps_at_risk(row, ending)) {
                expected[period * people + row] += hazard;
            }
            if timeline.endings[row] == ending {
                seen[self.periods[timeline.exits[row]] * people + row] = 1.0;
            }
        }
        let person = Vec::from_iter((0..people * periods).map(|line| line % people));
        let total = |line: usize| seen[line] + expected[line];
        let targets = Vec::from_iter((0..person.len()).map(|line| seen[line] / total(line).max(1.0)));
        let weights = Vec::from_iter(person.iter().enumerate().map(|(line, &row)| sampling.weight(row) * total(line)));
        let mut weighted = Sampling::uniform(person.len()).with_weights(&weights)?;
        if sampling.is_clustered() {
            weighted = weighted.with_clusters(person.iter().map(|&row| sampling.unit(row)))?;
        }

        let mut table =
            vec![Covariate::numeric("period", (0..person.len()).map(|line| (line / people) as f64).collect())?];
        table.extend(columns.iter().take(Features::MAX_COLUMNS - 1).map(|column| column.select(&person)));
        let folds = Folds::from_labels(&Vec::from_iter(person.iter().map(|&row| folds.of(row))))?;
        let model = match CrossFit::probability(&Features::new(table)?, &folds, &targets, &weighted, seed) {
            // Everyone at risk is in one fold, which leaves nothing to learn from.
            Err(benefair_learn::Error::NoRows) => return Ok(self.ratios.clone()),
            model => model?,
        };
        let odds = |chance: &f64| (chance / (1.0 - chance)).clamp(0.0, LARGEST_RATIO);
        Ok(model.predictions().chunks(people).map(|chances| chances.iter().map(odds).collect()).collect())
    }
}

/// In each step, the share of an arm's people at risk whose follow-up has this ending.
fn baseline(Record { cohort, timeline, .. }: Record, ending: Ending, treated: bool) -> Vec<f64> {
    let (mut ended, mut last_at_risk) = (vec![0.0; timeline.steps()], vec![0.0; timeline.steps()]);
    for row in (0..timeline.exits.len()).filter(|&row| cohort.decisions()[row] == treated) {
        let (weight, Some(last)) = (cohort.sampling().weight(row), timeline.steps_at_risk(row, ending).checked_sub(1))
        else {
            continue;
        };
        last_at_risk[last] += weight;
        ended[last] += if timeline.endings[row] == ending { weight } else { 0.0 };
    }
    let mut at_risk = 0.0;
    for (ended, last_at_risk) in ended.iter_mut().zip(last_at_risk).rev() {
        at_risk += last_at_risk;
        *ended /= f64::max(at_risk, f64::MIN_POSITIVE);
    }
    ended
}
