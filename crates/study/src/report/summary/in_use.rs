//! An evaluation and a ledger's answers, as plain text.

use super::layout::{MARGINS, Page, name, row, with_margin};
use super::tables;
use crate::results::words::{Scale, count, percent};
use crate::results::{Answers, EvaluationResults, LimitStatus, Opening, Recorded, Shift, Status};

/// Further limits are left to the JSON.
const MOST_LIMITS: usize = 12;

impl Page {
    fn limits_left(&mut self, limits: &[LimitStatus]) {
        let line = |own: &LimitStatus| [name(&own.name())].into_iter().chain(own.amounts()).collect();
        let mut rows = vec![row("", &["in all", "left"], ToString::to_string)];
        rows.extend(limits.iter().take(MOST_LIMITS).map(line));
        rows.extend(
            (limits.len() > MOST_LIMITS).then(|| vec![format!("and {} more", count(limits.len() - MOST_LIMITS))]),
        );
        self.blank();
        self.table(&rows);
    }

    fn shifts(&mut self, shifts: &[Shift]) {
        let each = Vec::from_iter(shifts.iter().take(3).map(|own| {
            format!("{} ({}{})", name(&own.column), percent(own.share), if own.is_marked { ", marked" } else { "" })
        }));
        if !each.is_empty() {
            self.entry(
                "Shifts",
                &format!("Against the study's people, the columns that changed most are {}.", each.join(", ")),
            );
        }
    }
}

impl EvaluationResults {
    /// The finding and the policies side by side, as plain text.
    pub fn summary(&self) -> String {
        let (mut page, scale, policies) = (Page::default(), self.gain_scale(), Vec::from_iter(&self.policies));
        page.cohort(&self.cohort, &self.settings);
        let how = if self.ranked_afresh { "with the people ranked afresh" } else { "by its saved thresholds" };
        page.entry("Policy", &format!("{}, {how}", name(&self.policy)));
        page.entry("Finding", self.finding.in_words());
        page.blank();
        let columns = Vec::from_iter(
            policies.iter().map(|(name, own)| (name.as_str(), own.rates, Some(own.gap), &own.distribution)),
        );
        let has_costs = policies.iter().any(|(_, own)| (own.distribution.spend - own.rates.rate).abs() > 1e-9);
        let mut rows = tables::shares(&self.cohort, &columns, has_costs, self.cohort.all_groups.is_empty());
        let title = if self.settings.has_binary_outcome() { "Gain, points" } else { "Gain per person" };
        rows.push(row(title, &policies, |(_, own)| with_margin(scale, &own.gains.gain)));
        rows.push(row("  over current", &policies, |(_, own)| with_margin(scale, &own.gains.gain_over_current)));
        rows.push(row("  over a lottery", &policies, |(_, own)| with_margin(scale, &own.gains.gain_over_random)));
        let further = [
            row("Gain at worst", &policies, |(_, own)| {
                own.bounds.gain_bounds.map(|own| with_margin(scale, &own.worst)).unwrap_or_default()
            }),
            row("Net gain", &policies, |(_, own)| own.net_gain.map(|own| with_margin(scale, &own)).unwrap_or_default()),
            row("  over a lottery", &policies, |(_, own)| {
                own.net_gain_over_random.map(|own| with_margin(scale, &own)).unwrap_or_default()
            }),
        ];
        rows.extend(further.into_iter().filter(|cells| !cells[1].is_empty()));
        rows.push(row("Predicted gain", &policies, |(_, own)| scale.signed(own.predicted_gain)));
        page.tables([rows]);
        if let Some(slope) = &self.calibration_slope {
            page.entry(
                "Slope",
                &format!(
                    "The true benefit rises by {} for each unit of the predicted one.",
                    with_margin(Scale::showing(0.1, 1.0), slope)
                ),
            );
        }
        page.shifts(&self.shifts);
        page.entry("Note", MARGINS);
        page.finish(&self.warnings)
    }
}

impl Opening {
    /// The terms, and what exploring costs and will tell, as plain text.
    pub fn summary(&self) -> String {
        let mut page = Page::default();
        page.entry("Policy", &format!("{}, for {} expected arrivals", name(&self.policy), count(self.expect)));
        page.entry("Decide", &format!("Each arrival needs {}.", self.columns.join(", ")));
        page.entry("Record", &format!("Later, record {} beside the id.", self.recorded_columns.join(", ")));
        let lots = match self.explore {
            0.0 => "No place is set aside for lots.".to_owned(),
            share => format!(
                "{} of the places go by lot, which gives up {} of the predicted gain.",
                percent(share),
                percent(self.cost_of_exploring)
            ),
        };
        page.entry("Explore", &lots);
        let learned = self.margin.map_or("Nobody could be decided either way, so the benefit cannot be measured.".to_owned(), |margin| {
            format!(
                "{} of the people could be decided either way. By the end they will tell as much as an even trial of {}: their average \
                 benefit to within {margin:.2} standard deviations of the outcome.",
                percent(self.share_compared),
                count(self.trial_size)
            )
        });
        page.entry("Learn", &learned);
        page.limits_left(&self.limits);
        page.finish(&self.warnings)
    }
}

impl Answers {
    /// The counts, or for one person the decision, as plain text.
    pub fn summary(&self) -> String {
        let (mut page, treated) = (Page::default(), self.decisions.iter().filter(|own| own.treated).count());
        let again = if self.repeated > 0 {
            format!("; {} had been decided before", count(self.repeated))
        } else {
            String::new()
        };
        page.entry(
            "Rows",
            &format!("{} decided, with {} to be treated{again}", count(self.decisions.len()), count(treated)),
        );
        if let [only] = &self.decisions[..] {
            let what = only.option.as_ref().map_or("Treat".to_owned(), |option| format!("Give {option}"));
            page.entry("Decision", &format!("{}. {}", if only.treated { &what } else { "Do not treat" }, only.reason));
        }
        page.limits_left(&self.limits);
        page.finish(&self.warnings)
    }
}

impl Recorded {
    /// The counts, as plain text.
    pub fn summary(&self) -> String {
        let (mut page, [recorded, corrected, unchanged]) =
            (Page::default(), [self.recorded, self.corrected, self.unchanged].map(count));
        page.entry(
            "Rows",
            &format!(
                "{recorded} recorded, of which {corrected} correct an earlier record; {unchanged} said nothing new"
            ),
        );
        page.limits_left(&self.limits);
        page.finish(&self.warnings)
    }
}

impl Status {
    /// The same as plain text.
    pub fn summary(&self) -> String {
        let (mut page, scale) = (Page::default(), self.scale());
        let [arrivals, treated, overrides] = [self.arrivals, self.treated, self.overrides].map(count);
        page.entry(
            "Policy",
            &format!("{}: {arrivals} arrivals, {treated} treated, {overrides} overrides", name(&self.policy)),
        );
        page.entry("Finding", self.headline());
        page.entry("People", &self.counted());
        if let Some(((gain, predicted), (lots, average))) =
            self.gain.zip(self.predicted_gain).zip(self.gain_over_random.zip(self.average_benefit))
        {
            let ([gain, lots, average], points) = (
                [gain, lots, average].map(|own| with_margin(scale, &own)),
                if self.settings.has_binary_outcome() { " points" } else { "" },
            );
            let text = format!(
                "{gain}{points} per person, where {} was predicted, and {lots} over a lottery. The average benefit is {average}. Margins (±) hold \
                 at every look at once, 95% of the time.",
                scale.signed(predicted)
            );
            page.entry("Gain", &text);
        }
        page.limits_left(&self.limits);
        page.blank();
        let mut rows = vec![row("", &["arrivals", "treated", "overrides", "added", "withheld"], ToString::to_string)];
        rows.extend(self.by_group.iter().map(|(group, own)| {
            row(&name(group), &[own.arrivals, own.treated, own.overrides, own.added, own.withheld], |own| count(*own))
        }));
        page.table(&rows);
        page.finish(&self.warnings)
    }
}
