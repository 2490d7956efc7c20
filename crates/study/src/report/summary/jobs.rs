use super::layout::{MARGINS, Page, column, listed, name, policy_rows, row};
use super::study::budget;
use crate::results::{AllocatedPolicies, AllocationResults, ApplyResults, ByGroup, DecompositionResults};
use crate::words::{Scale, count, percent};

impl DecompositionResults {
    /// The gap and its effects, as plain text.
    pub fn summary(&self) -> String {
        let mut page = Page::default();
        let settings = &self.settings;
        page.cohort(&self.cohort, settings);
        let target = column(&settings.target);
        let precision = self.gap.total.std_error.max(self.gap.total.estimate.abs() / 100.0);
        let (scale, unit, means) = if settings.good.is_empty() {
            let scale = Scale::showing(precision, 1.0);
            let sign = if settings.lower_is_better { ", negated so that higher is better," } else { "" };
            (
                scale,
                "",
                format!(
                    "{target}{sign} averages {} in x0 and {} in x1",
                    scale.plain(self.means.x0),
                    scale.plain(self.means.x1)
                ),
            )
        } else {
            let means = format!(
                "{target} is {} for {} of x0 and {} of x1",
                listed(&settings.good),
                percent(self.means.x0),
                percent(self.means.x1)
            );
            (Scale::POINTS, ", points", means)
        };
        page.entry("Target", &means);
        page.blank();
        let mut rows = vec![vec![format!("Gap x1 - x0{unit}"), "estimate".to_owned(), "95% interval".to_owned()]];
        let labels = [
            "total",
            "  direct: the group itself",
            "  indirect: through the mediators",
            "  spurious: from the confounders",
        ];
        for (label, (_, effect)) in labels.into_iter().zip(self.gap.parts()) {
            let interval = format!("{} to {}", scale.signed(effect.low), scale.signed(effect.high));
            rows.push(vec![label.to_owned(), scale.signed(effect.estimate), interval]);
        }
        page.table(&rows);
        page.finish(&self.warnings)
    }
}

impl AllocationResults {
    /// The policies side by side, as plain text.
    pub fn summary(&self) -> String {
        let mut page = Page::default();
        page.cohort(&self.cohort, &self.settings);
        page.entry("Budget", &budget(&self.budget));
        page.blank();
        let AllocatedPolicies { current, bf, cf, ut } = &self.policies;
        let all = [("current", current.as_ref()), ("bf", Some(bf)), ("cf", cf.as_ref()), ("ut", ut.as_ref())];
        let policies: Vec<_> = all.into_iter().filter_map(|(name, policy)| Some((name, policy?))).collect();
        let mut rows = policy_rows(
            &self.cohort,
            &Vec::from_iter(policies.iter().map(|(name, policy)| (*name, policy.rates, policy.gap))),
        );
        let scale = Scale::showing(bf.predicted_gain / 100.0, 1.0);
        rows.push(row("Predicted gain", &policies, |(_, policy)| scale.signed(policy.predicted_gain)));
        page.table(&rows);
        page.blank();
        let source = column(&self.settings.benefit);
        page.entry("Note", &format!("{MARGINS} Gains are per person, and take the column {source} as true."));
        page.finish(&self.warnings)
    }
}

impl ApplyResults {
    /// How many each policy treats, as plain text.
    pub fn summary(&self) -> String {
        let mut page = Page::default();
        let how = if self.ranked_afresh { "ranked afresh" } else { "each by the saved thresholds" };
        page.entry("Rows", &format!("{} of {} decided, {how}", count(self.rows_used), count(self.rows_read)));
        page.blank();
        let line = |label: &str, size: fn(&ByGroup<usize>) -> usize| {
            let mut cells = row(label, &[self.bf, self.cf, self.ut], |treated| match size(&self.people) {
                0 => "-".to_owned(),
                people => format!("{} ({})", count(size(treated)), percent(size(treated) as f64 / people as f64)),
            });
            cells.insert(1, count(size(&self.people)));
            cells
        };
        page.table(&[
            row("", &["people", "bf treats", "cf treats", "ut treats"], ToString::to_string),
            line("Everyone", |counts| counts.x0 + counts.x1),
            line(&format!("  {}", name(&self.group_names.x0)), |counts| counts.x0),
            line(&format!("  {}", name(&self.group_names.x1)), |counts| counts.x1),
        ]);
        page.finish(&self.warnings)
    }
}
