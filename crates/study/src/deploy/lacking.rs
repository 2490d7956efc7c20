//! New people who lack a value that nobody in the study lacked. No model has learned what that means.

use benefair_cohort::People;

use super::saved::Contents;
use super::scorer::Scored;
use crate::Error;
use crate::results::decisions::Intervals;

/// A value that fewer of the study's people had is not tried.
const RAREST: f64 = 0.01;

impl Contents {
    /// New people's scores and intervals. An interval spans those that each usual value of a lacking column would give.
    pub(crate) fn score(&self, people: &People) -> Result<(Scored, Option<Intervals>), Error> {
        let (scored, intervals) = self.scorer.score_with_intervals(people)?;
        if self.is_of_an_earlier_format() {
            return Ok((scored, intervals));
        }
        let Some([mut low, mut high]) = intervals else { return Ok((scored, None)) };
        // The first profile is the group's.
        let columns = people.covariates().into_iter().zip(self.profiles.iter().skip(1)).enumerate();
        for (at, (column, profile)) in columns.filter(|(_, (_, profile))| profile.is_complete()) {
            let rows = Vec::from_iter((0..people.len()).filter(|&row| column.values()[row].is_nan()));
            if rows.is_empty() {
                continue;
            }
            let lacking = people.select(&rows);
            for (value, _) in profile.typical().into_iter().filter(|&(_, share)| share >= RAREST) {
                let Some([lows, highs]) = self.scorer.intervals_of(&filled(&lacking, at, value)?)? else { continue };
                for (own, &row) in rows.iter().enumerate() {
                    (low[row], high[row]) = (low[row].min(lows[own]), high[row].max(highs[own]));
                }
            }
        }
        Ok((scored, Some([low, high])))
    }
}

/// The same people, all with this value in one covariate.
fn filled(people: &People, covariate: usize, value: f64) -> Result<People, Error> {
    let (mut confounders, groups) = (people.covariates(), people.membership());
    confounders[covariate] = confounders[covariate].with_values(vec![value; people.len()])?;
    let mediators = confounders.split_off(people.confounders().len());
    let indices = (0..people.len()).map(|row| groups.of(row) as u8).collect();
    Ok(People::new(people.groups().to_vec(), confounders, mediators)?.in_groups(indices, groups.count()))
}
