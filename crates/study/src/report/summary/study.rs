use benefair_cohort::{Estimate, Pathway};

use super::layout::{MARGINS, Page, column, listed, name, row, with_margin};
use super::tables;
use crate::Settings;
use crate::recipes;
use crate::report::advice;
use crate::results::words::{Scale, amount, count, p_value, percent, shortened};
use crate::results::{Action, BudgetSummary, PolicyResults, Results};

pub(super) fn budget(budget: &BudgetSummary, settings: &Settings) -> String {
    let places = budget.places.map_or(String::new(), |places| {
        format!(" ({} {})", count(places), if places == 1 { "place" } else { "places" })
    });
    let verdict = if budget.scarce { "scarce" } else { "not scarce" };
    let who = percent(budget.share_who_benefit);
    let own_places = Vec::from_iter(
        budget.places_by_option.iter().map(|(own, &places)| format!("{} for {}", count(places), name(own))),
    );
    match budget.spend_per_person {
        Some(money) => {
            let unit = if settings.take_up.is_some() && settings.cost.is_empty() { " of extra use" } else { "" };
            let most = settings.most_treated().map_or(String::new(), |most| format!(" and {most}"));
            format!("{}{unit} per person{most}, which is {verdict}; {who} are estimated to benefit", amount(money))
        }
        None if !own_places.is_empty() => {
            format!("places: {}, which are {verdict}; {who} are estimated to benefit", own_places.join(", "))
        }
        None => format!("{}{places}; {who} are estimated to benefit, so it is {verdict}", percent(budget.share)),
    }
}

impl Results {
    /// The main findings, as about one screen of plain text. It names the warnings but leaves out their messages.
    pub fn summary(&self) -> String {
        let mut page = Page::default();
        let settings = &self.settings;
        page.cohort(&self.cohort, settings);
        page.entry("Outcome", &self.outcome_in_words());
        page.entry("Benefit", &self.verdict());
        page.take_up(self);
        page.hidden_causes(self);
        page.entry("Budget", &budget(&self.budget, settings));
        if let Some(own) = &self.recommendation {
            let close = own.is_close.then(|| advice::CLOSE_CALL.to_owned());
            let sentences = [advice::headline(own, self)].into_iter().chain(advice::carried_out(own, settings, name));
            page.entry("Advice", &Vec::from_iter(sentences.chain(close)).join(" "));
        }
        page.blank();
        let is_plain = self.is_yes_or_no_in_two_groups();
        page.tables(self.printed_tables());
        let baseline = name(self.baseline());
        let pathway = settings.remove.unwrap_or_default();
        let cf = match self.budget.scarce {
            true => format!("cf does so with the {pathway} pathway removed (baseline {baseline})"),
            false => "cf is the same, as nobody who benefits is passed over".to_owned(),
        };
        let cap = self.budget.cap.unwrap_or_default();
        let (for_cost, cap) = match self.budget.spend_per_person {
            Some(_) => (" for the cost", format!("{} in spending", amount(cap))),
            None => ("", format!("{} points", Scale::POINTS.plain(cap))),
        };
        let further = self
            .policies
            .all()
            .filter(|(own, _)| !recipes::is_always_built(own))
            .filter_map(|(own, _)| Some(format!("; {} {}", name(own), recipes::find(own)?.aim)));
        let further = String::from_iter(further);
        let stars = if is_plain { String::new() } else { format!(" {}", tables::STARS) };
        page.entry(
            "Policies",
            &format!("bf treats those who benefit most{for_cost}; {cf}; ut aims at a gap of at most {cap}{further}. {MARGINS}{stars}"),
        );
        page.allowed(self.allowed_columns.as_ref());
        page.limits(self.limits.as_ref(), settings, &self.policies.bf.distribution, self.gain_scale());
        if let Some(net) = &self.average_net_benefit {
            let text = format!(
                "The policies rank by the benefit net of the other outcomes' worths, whose average is {}.",
                self.benefit_in_words(net)
            );
            page.entry("Also", &text);
        }
        if is_plain && self.budget.scarce && pathway != Pathway::Direct && !settings.mediators.is_empty() {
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

    fn outcome_in_words(&self) -> String {
        let settings = &self.settings;
        let what = self.settings.measure_in_words().map_or(column(&settings.outcome), |[before, between, horizon]| {
            format!("{before}event in {}{between}{} = {horizon}", column(&settings.event), column(&settings.time))
        });
        let direction = match (settings.good.is_empty(), settings.lower_is_better && !self.is_binary()) {
            (false, _) => format!("good = {}, bad = {}", listed(&settings.good), listed(&settings.bad)),
            (true, true) => "lower is better, so a positive benefit lowers it".to_owned(),
            (true, false) => "higher is better".to_owned(),
        };
        let unknown = self.unknown_outcomes.as_ref().map_or(String::new(), |unknown| {
            let how = if settings.time.is_some() { "censored" } else { "missing" };
            format!(". It is {how} for {} people, who are taken to have fared like similar people", count(unknown.rows))
        });
        format!("{what}: {direction}{unknown}")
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
        let effect =
            if self.by_option.len() > 1 { format!("{effect}, taking the options together") } else { effect.to_owned() };
        match self.heterogeneity.is_found() {
            true if self.recommendation.as_ref().is_some_and(|advice| advice.action == Action::Lottery) => {
                format!(
                    "{effect}: {words}. The benefit varies between people ({p}), but no ranking is shown to beat a lottery."
                )
            }
            true => format!("{effect}: {words}. The benefit varies between people ({p})."),
            false if self.benefit_differs_by_group() => {
                format!(
                    "{effect}: {words}. The benefit differs between groups, though a test of the ranking is inconclusive ({p})."
                )
            }
            false => format!(
                "{effect}: {words}. There is no evidence that the benefit varies ({p}), so a ranking may be no better than a lottery."
            ),
        }
    }

    /// A study's only gap stands in the table of policies, and several have tables of their own.
    fn printed_tables(&self) -> Vec<Vec<Vec<String>>> {
        let (current, money) = (&self.policies.current.distribution, self.budget.money_scale());
        let policies =
            Vec::from_iter(self.policies.all().map(|(name, own)| (name, own.rates, Some(own.gap), &own.distribution)));
        let has_one_gap = self.is_yes_or_no_in_two_groups();
        let mut tables =
            Vec::from_iter((self.by_option.len() > 1).then(|| tables::options(&self.by_option, self.benefit_scale())));
        for option in self.by_option.values().filter(|_| self.by_option.len() == 1) {
            let groups = option.by_group.iter().map(|(name, own)| (name, own.benefit_gap, own.p_value));
            tables.push(tables::gaps("Gap in benefit", self.benefit_scale(), groups));
        }
        tables.extend(tables::policy_gaps("now", current, money));
        tables.retain(|_| !has_one_gap);
        tables.push([tables::shares(&self.cohort, &policies, money.is_some(), has_one_gap), self.gain_rows()].concat());
        tables
    }

    fn gain_rows(&self) -> Vec<Vec<String>> {
        let (policies, scale, mut rows) = (Vec::from_iter(self.policies.all()), self.gain_scale(), Vec::new());
        let mut gains = |label: &str, gain: fn(&PolicyResults) -> &Estimate| {
            rows.push(row(label, &policies, |(_, policy)| with_margin(scale, gain(policy))));
        };
        gains(if self.is_binary() { "Gain, points" } else { "Gain per person" }, |policy| &policy.gains.gain);
        gains("  over current", |policy| &policy.gains.gain_over_current);
        gains("  over a lottery", |policy| &policy.gains.gain_over_random);
        if policies.iter().any(|(name, _)| recipes::own_score(name).is_some()) {
            let over_bf =
                |policy: &PolicyResults| policy.gain_over_bf.map_or(String::new(), |own| with_margin(scale, &own));
            rows.push(row("  over bf", &policies, |(_, policy)| over_bf(policy)));
        }
        if self.hidden_causes.is_some() {
            let own = |policy: &PolicyResults| {
                policy.bounds.gain_bounds.map_or(String::new(), |own| with_margin(scale, &own.worst))
            };
            rows.push(row("Gain at worst", &policies, |(_, policy)| own(policy)));
        }
        if let Some(take_up) = &self.take_up {
            let used = |policy: &PolicyResults| {
                policy.places_used.map_or(String::new(), |own| with_margin(take_up.scale(), &own))
            };
            rows.push(row(
                if take_up.is_binary { "Extra use, points" } else { "Extra use" },
                &policies,
                |(_, policy)| used(policy),
            ));
        }
        rows.push(row("Price of fairness", &policies, |(name, _)| {
            self.price_of_fairness.get(name).map_or(String::new(), |price| with_margin(scale, price))
        }));
        for (own, other) in &self.also {
            let (label, scale) = (
                format!("{}{}", shortened(own, 14), if other.is_binary { ", points" } else { "" }),
                self.scale_of_other(own),
            );
            let effect = |policy: &PolicyResults| {
                policy.distribution.also.get(own).map_or(String::new(), |effect| with_margin(scale, effect))
            };
            rows.push(row(&format!("Rise in {label}"), &policies, |(_, policy)| effect(policy)));
        }
        let net = |policy: &PolicyResults| policy.net_gain.map_or(String::new(), |gain| with_margin(scale, &gain));
        rows.extend(self.average_net_benefit.map(|_| row("Net gain", &policies, |(_, policy)| net(policy))));
        if let Some(truth) = &self.truth {
            rows.push(row("True gain", &Vec::from_iter(truth.gains.all()), |(_, gain)| scale.signed(**gain)));
        }
        rows
    }
}
