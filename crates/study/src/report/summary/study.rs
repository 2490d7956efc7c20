use benefair_cohort::{Estimate, Pathway};

use super::layout::{MARGINS, Page, column, listed, name, policy_rows, row, with_margin};
use crate::results::{BudgetSummary, PolicyResults, Results};
use crate::words::{Scale, count, p_value, percent};

pub(super) fn budget(budget: &BudgetSummary) -> String {
    let places = budget.places.map_or(String::new(), |places| {
        format!(" ({} {})", count(places), if places == 1 { "place" } else { "places" })
    });
    let verdict = if budget.scarce { "scarce" } else { "not scarce" };
    format!(
        "{}{places}; {} are estimated to benefit, so it is {verdict}",
        percent(budget.share),
        percent(budget.share_who_benefit)
    )
}

impl Results {
    /// The main findings, as about one screen of plain text. It names the warnings but leaves out their messages.
    pub fn summary(&self) -> String {
        let mut page = Page::default();
        let settings = &self.settings;
        page.cohort(&self.cohort, settings);
        let direction = match (settings.good.is_empty(), settings.lower_is_better) {
            (false, _) => format!("good = {}, bad = {}", listed(&settings.good), listed(&settings.bad)),
            (true, true) => "lower is better, so a positive benefit lowers it".to_owned(),
            (true, false) => "higher is better".to_owned(),
        };
        page.entry("Outcome", &format!("{}: {direction}", column(&settings.outcome)));
        page.entry("Benefit", &self.verdict());
        page.entry("Budget", &budget(&self.budget));
        page.blank();
        page.table(&self.policy_table());
        page.blank();
        let baseline = name(&self.cohort.groups.of(settings.baseline.unwrap_or_default()).name);
        let pathway = settings.remove.unwrap_or_default();
        let cf = match self.budget.scarce {
            true => format!("cf does so with the {pathway} pathway removed (baseline {baseline})"),
            false => "cf is the same, as nobody who benefits is passed over".to_owned(),
        };
        let cap = Scale::POINTS.plain(self.budget.cap.unwrap_or_default());
        let ut = format!("ut aims at a gap of at most {cap} points");
        page.entry("Policies", &format!("bf treats those who benefit most; {cf}; {ut}. {MARGINS}"));
        if self.budget.scarce && pathway != Pathway::Direct && !settings.mediators.is_empty() {
            let left = with_margin(Scale::POINTS, &self.counterfactual_gap.cf.indirect);
            page.entry(
                "Check",
                &format!(
                    "cf uses the group to correct the mediators, so its direct effect offsets the indirect one. \
                 With corrected mediators, its indirect effect is {left}."
                ),
            );
        }
        if let Some(truth) = &self.truth {
            let gap = |gap: f64| Scale::POINTS.signed(gap);
            let mut text = format!(
                "The average benefit is {} and the current gap {}.",
                self.benefit_scale().signed(truth.average_benefit),
                gap(truth.decision_gap.total)
            );
            text.extend(truth.rates_among_helped.as_ref().map(|rates| format!(
                " Of those whom treatment helps, bf treats {} in x0 and {} in x1: benefit fairness need not be principal fairness.",
                percent(rates.bf.x0),
                percent(rates.bf.x1)
            )));
            page.entry("Truth", &text);
        }
        page.finish(&self.warnings)
    }

    fn verdict(&self) -> String {
        let (average, p) = (&self.average_benefit, p_value(self.heterogeneity.p_value));
        let words = self.benefit_in_words(average);
        if self.warns(crate::results::WarningCode::SmallSample) {
            return format!(
                "There are too few people to conclude from. The estimate of the average benefit is {words}."
            );
        }
        let faults = self.undermined_by();
        if !faults.is_empty() {
            return format!(
                "The data have a fault that may bias every figure below ({}). As they stand, the average benefit is {words}.",
                faults.join(", ")
            );
        }
        let effect = match average {
            _ if average.low > 0.0 => "The treatment helps on average",
            _ if average.high < 0.0 => "The treatment harms on average",
            _ => "It is unclear whether the treatment helps on average",
        };
        match self.heterogeneity.is_found() {
            true => format!("{effect}: {words}. The benefit varies between people ({p})."),
            false => format!(
                "{effect}: {words}. There is no evidence that the benefit varies ({p}), so a ranking may be no better than a lottery."
            ),
        }
    }

    fn policy_table(&self) -> Vec<Vec<String>> {
        let policies = self.policies.parts();
        let mut rows =
            policy_rows(&self.cohort, &policies.map(|(name, policy)| (name, policy.rates, Some(policy.gap))));
        let scale = self.gain_scale();
        let mut gains = |label: &str, gain: fn(&PolicyResults) -> &Estimate| {
            rows.push(row(label, &policies, |(_, policy)| with_margin(scale, gain(policy))));
        };
        gains(if self.is_binary() { "Gain, points" } else { "Gain per person" }, |policy| &policy.gains.gain);
        gains("  over current", |policy| &policy.gains.gain_over_current);
        gains("  over a lottery", |policy| &policy.gains.gain_over_random);
        let prices = [None, None, Some(&self.price_of_fairness.cf), Some(&self.price_of_fairness.ut)];
        rows.push(row("Price of fairness", &prices, |price| {
            price.map_or(String::new(), |price| with_margin(scale, price))
        }));
        if let Some(truth) = &self.truth {
            rows.push(row("True gain", &truth.gains.parts(), |(_, gain)| scale.signed(**gain)));
        }
        rows
    }
}
