use super::layout::{MARGINS, Page, column, listed, name, row};
use super::study::budget;
use super::tables;
use crate::recipes::{self, LIMITED_UT};
use crate::results::words::{Scale, amount, count, percent};
use crate::results::{AllocationResults, ApplyResults, ByGroup, DecompositionResults, Drawn, Named};

/// The counts of more sites than this are left to the JSON.
const MOST_SITES: usize = 12;

fn note_stand_ins(page: &mut Page, has_a_blind_cap: bool) {
    if let Some(offered) = recipes::find(LIMITED_UT).filter(|_| has_a_blind_cap) {
        page.entry("Caution", &format!("{LIMITED_UT} {}.", offered.aim));
    }
}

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
        if !self.cohort.all_groups.is_empty() {
            let mean = |mean: f64| if settings.good.is_empty() { scale.plain(mean) } else { percent(mean) };
            let means = Vec::from_iter(
                self.by_group.iter().map(|(own, group)| format!("{} in {}", mean(group.mean), name(own))),
            );
            let verb = match (settings.good.is_empty(), settings.lower_is_better) {
                (false, _) => format!(" is {} for", listed(&settings.good)),
                (true, true) => ", negated so that higher is better, averages".to_owned(),
                (true, false) => " averages".to_owned(),
            };
            page.entry("Target", &format!("{target}{verb} {}", means.join(", ")));
            page.blank();
            page.tables([tables::gaps(
                &format!("Gap{unit}"),
                scale,
                self.by_group.iter().map(|(own, group)| (own, group.gap, group.p_value)),
            )]);
            page.entry("Note", &format!("{MARGINS} {}", tables::STARS));
            return page.finish(&self.warnings);
        }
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
        page.entry("Budget", &budget(&self.budget, &self.settings));
        page.blank();
        let (bf, policies) = (&self.policies.bf, Vec::from_iter(self.policies.all()));
        let money = self.budget.money_scale();
        let is_plain = self.cohort.all_groups.is_empty() && money.is_none() && bf.distribution.by_option.len() <= 1;
        let columns = Vec::from_iter(policies.iter().map(|&(name, own)| (name, own.rates, own.gap, &own.distribution)));
        let mut rows = tables::shares(&self.cohort, &columns, money.is_some(), is_plain);
        let scale = Scale::showing(bf.predicted_gain / 100.0, 1.0);
        rows.push(row("Predicted gain", &policies, |(_, policy)| scale.signed(policy.predicted_gain)));
        page.table(&rows);
        page.blank();
        page.tables(tables::policy_gaps("under bf", &bf.distribution, money).into_iter().filter(|_| !is_plain));
        policies.iter().for_each(|(name, policy)| page.worksheet(name, &policy.worksheet));
        page.allowed(self.allowed_columns.as_ref());
        page.limits(self.limits.as_ref(), &self.settings, &bf.distribution, scale);
        note_stand_ins(&mut page, self.policies.added.contains_key(LIMITED_UT));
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
        page.table(&self.drawn());
        if self.policies.contains_key(LIMITED_UT) {
            page.blank();
        }
        note_stand_ins(&mut page, self.policies.contains_key(LIMITED_UT));
        page.finish(&self.warnings)
    }

    fn drawn(&self) -> Vec<Vec<String>> {
        let (people, policies) = self.in_detail();
        let (policies, everyone) = (Vec::from_iter(&policies), people.values().sum());
        let line = |label: &str, people: Option<usize>, of: &dyn Fn(&Drawn) -> usize| {
            let mut cells = row(label, &policies, |(_, drawn)| match people.unwrap_or(everyone) {
                0 => "-".to_owned(),
                people => format!("{} ({})", count(of(drawn)), percent(of(drawn) as f64 / people as f64)),
            });
            cells.insert(1, people.map(count).unwrap_or_default());
            cells
        };
        let treated = |drawn: &Drawn| drawn.by_group.values().sum::<usize>();
        let mut rows =
            vec![row("", &policies, |(name, _)| format!("{name} treats")), line("Everyone", Some(everyone), &treated)];
        rows[0].insert(1, "people".to_owned());
        for (own, &size) in people.iter().filter(|_| people.len() > 1) {
            rows.push(line(&format!("  {}", name(own)), Some(size), &|drawn| {
                drawn.by_group.get(own).copied().unwrap_or(0)
            }));
        }
        for own in policies.iter().take(1).flat_map(|(_, drawn)| drawn.by_option.keys()) {
            rows.push(line(&format!("Given {}", name(own)), None, &|drawn| {
                drawn.by_option.get(own).copied().unwrap_or(0)
            }));
        }
        let sites = policies.iter().take(1).map(|(_, drawn)| &drawn.by_site).filter(|sites| sites.len() <= MOST_SITES);
        for own in sites.flat_map(Named::keys) {
            let mut cells = row(&format!("At {}", name(own)), &policies, |(_, drawn)| {
                count(drawn.by_site.get(own).copied().unwrap_or(0))
            });
            cells.insert(1, String::new());
            rows.push(cells);
        }
        if policies.iter().any(|(_, drawn)| drawn.spend != treated(drawn) as f64) {
            let spent = policies.iter().map(|(_, drawn)| amount(drawn.spend));
            rows.push(["Spent".to_owned(), String::new()].into_iter().chain(spent).collect());
        }
        rows
    }

    /// Each group's size and each policy's draw. Results of format 1 may have only those of x0 and x1.
    fn in_detail(&self) -> (Named<usize>, Named<Drawn>) {
        if !self.policies.is_empty() {
            return (self.people_by_group.clone(), self.policies.clone());
        }
        let named = |counts: ByGroup<usize>| {
            Named::from([(self.group_names.x0.clone(), counts.x0), (self.group_names.x1.clone(), counts.x1)])
        };
        let drawn = |counts: ByGroup<usize>| Drawn {
            spend: (counts.x0 + counts.x1) as f64,
            by_option: Named::new(),
            by_group: named(counts),
            by_site: Named::new(),
        };
        let policies =
            [("bf", self.bf), ("cf", self.cf), ("ut", self.ut)].map(|(name, counts)| (name.to_owned(), drawn(counts)));
        (named(self.people), policies.into())
    }
}
