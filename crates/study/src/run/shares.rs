//! Who gets what under a policy, described alike for a study and for an allocation.

use std::borrow::Cow;

use benefair_cohort::{Estimate, Group};
use benefair_policy::{
    Allotment, Allotments, Audit, Counterfactual, Menu, Policy, Pool, Rule, any_option, whole_places,
};

use crate::Error;
use crate::recipes::CURRENT;
use crate::results::{
    BudgetSummary, Distribution, GainBounds, Named, Names, PolicyAtSite, PolicyInGroup, PolicyOfOption, Rates, Reasons,
};
use crate::run::comparisons::Gaps;

/// A menu, seen as two sides and a yes-or-no decision: the reference group against the others, and any option against
/// none. Each person's benefit is then that of their best option.
pub(crate) struct Shares<'a> {
    pub(crate) menu: &'a Menu<'a>,
    pub(crate) names: &'a Names,
    pub(super) sides: &'a [Group],
    pub(super) best: Cow<'a, [f64]>,
    pub(crate) best_counterfactual: Option<Cow<'a, Counterfactual>>,
    /// Each site's rows.
    pub(super) sites: Vec<Vec<usize>>,
}

/// The current decisions, or a policy.
#[derive(Clone, Copy)]
pub(crate) struct Listed<'a> {
    pub(crate) name: &'a str,
    pub(crate) chances: &'a [Vec<f64>],
    /// None for the current decisions.
    pub(crate) rule: Option<&'a Rule>,
}

impl<'a> Listed<'a> {
    /// Any current decisions, and then the policies.
    pub(crate) fn all(current: Option<&'a [Vec<f64>]>, built: &'a Allotments) -> impl Iterator<Item = Listed<'a>> {
        let listed =
            |own: &'a Allotment| Listed { name: &own.recipe.name, chances: &own.chances, rule: Some(&own.rule) };
        current
            .map(|chances| Listed { name: CURRENT, chances, rule: None })
            .into_iter()
            .chain(built.policies.iter().map(listed))
    }
}

/// What is known of one policy in each group.
pub(crate) struct InGroups<'a> {
    pub(crate) rate_gaps: Option<&'a Gaps>,
    /// None without costs.
    pub(crate) spend_gaps: Option<&'a Gaps>,
    /// For each group, the gains over nobody and over the current decisions; or why there are none.
    pub(crate) gains: Result<Vec<Option<[Estimate; 2]>>, &'static str>,
    /// The first of each pair is the gain over `bf`. Empty if that is not wanted.
    pub(crate) over_bf: Vec<Option<[Estimate; 2]>>,
    pub(crate) audits: Vec<Option<Audit>>,
    /// Each group's. Empty without hidden causes.
    pub(crate) bounds: Vec<GainBounds>,
    /// The gain at each site. Empty if there are none.
    pub(crate) site_gains: Vec<Option<Estimate>>,
    /// The effect on each other outcome: in all, and in each group.
    pub(crate) also: Named<Effect>,
}

/// In all, and in each group.
pub(crate) type Effect = (Estimate, Vec<Option<Estimate>>);

impl<'a> Shares<'a> {
    pub(crate) fn new(menu: &'a Menu<'a>, sides: &'a [Group], names: &'a Names) -> Result<Shares<'a>, Error> {
        let best_counterfactual = match menu.counterfactual() {
            [] => None,
            [only] => Some(Cow::Borrowed(only)),
            _ => Some(Cow::Owned(Counterfactual::new(menu.best_counterfactual())?)),
        };
        let (first, best) = (menu.benefits()[0], menu.best_benefit());
        let best = if best == first { Cow::Borrowed(first) } else { Cow::Owned(best) };
        let mut sites = vec![Vec::new(); names.sites.len()];
        menu.limits().sites.iter().enumerate().for_each(|(row, &site)| sites[site as usize].push(row));
        Ok(Shares { menu, names, sides, best, best_counterfactual, sites })
    }

    pub(crate) fn pool(&self) -> Result<Pool<'_>, Error> {
        let pool = Pool::new(self.sides, &self.best, self.menu.sampling())?;
        Ok(self.best_counterfactual.as_deref().into_iter().try_fold(pool, Pool::with_counterfactual)?)
    }

    pub(crate) fn rates(&self, chances: &[Vec<f64>]) -> Rates {
        let (any, sampling) = (any_option(chances), self.menu.sampling());
        let rate = |side| sampling.mean_among(|row| self.sides[row] == side, |row| any[row]).unwrap_or(0.0);
        Rates { rate: sampling.mean(|row| any[row]), rate_x0: rate(Group::X0), rate_x1: rate(Group::X1) }
    }

    /// Each group's value by its name, if the two sides would merge some groups. Otherwise it is empty.
    pub(crate) fn if_many<T>(&self, value: impl Fn(usize) -> Option<T>) -> Named<T> {
        let groups = self.names.groups.iter().enumerate().filter(|_| self.names.groups.len() > 2);
        groups.filter_map(|(group, name)| Some((name.clone(), value(group)?))).collect()
    }

    /// A rule as one threshold on the benefit for each side, if it is one.
    pub(crate) fn thresholds(&self, rule: &Rule) -> Option<Policy> {
        Policy::of(rule).filter(|_| self.menu.is_yes_or_no())
    }

    pub(crate) fn budget(&self, built: &Allotments) -> BudgetSummary {
        let (menu, sampling) = (self.menu, self.menu.sampling());
        let whole = |share: f64| sampling.weights().is_none().then(|| whole_places(share, menu.people()));
        let (supply, total) = (&built.terms.supply, built.terms.supply.total(menu));
        let share = if menu.has_costs() { self.rates(&built.policies[0].chances).rate } else { total.min(1.0) };
        let by_option = Named::from_iter(
            self.names.options.iter().cloned().zip(supply.by_option.iter().filter_map(|&own| whole(own))),
        );
        BudgetSummary {
            share,
            // The sum of many shares may fall just short of a whole number.
            places: whole(if supply.only_budget().is_some() { total } else { total * (1.0 + 1e-10) })
                .filter(|_| !menu.has_costs()),
            share_who_benefit: menu.share_who_benefit(),
            scarce: built.scarce,
            cap: built.terms.max_gap,
            spend_per_person: menu.has_costs().then_some(total),
            places_by_option: by_option,
        }
    }

    /// The current decisions alone get p-values. Those are yet to be corrected.
    pub(crate) fn distribution(
        &self,
        Listed { name, chances, rule }: Listed,
        known: InGroups,
        reasons: &mut Reasons,
    ) -> Distribution {
        let (menu, any, ranking) = (self.menu, any_option(chances), rule.filter(|rule| rule.is_a_ranking()));
        let rates = menu.group_means(|row| any[row]);
        let spending = menu.group_means(|row| menu.spent_on(chances, row));
        let predicted = menu.group_means(|row| menu.predicted_gain(chances, row));
        let sources = self.gap_sources(&any);
        let in_group = |(group, own): (usize, &String)| {
            let field = |field: &str| format!("policies.{name}.by_group.{own}.{field}");
            let [rate_gap, spend_gap] =
                [known.rate_gaps, known.spend_gaps].map(|gaps| gaps.and_then(|gaps| gaps.by_group[group]));
            let gains = known.gains.as_ref().ok().and_then(|gains| gains[group]);
            let no_gain = known.gains.as_ref().err().unwrap_or(&Reasons::TOO_SMALL);
            let audit = reasons.explain_gap(known.audits[group].clone(), group, field("benefit_fairness"));
            audit.iter().for_each(|audit| reasons.explain_audit(audit, &format!("policies.{name}.by_group.{own}")));
            let results = PolicyInGroup {
                rate: rates[group].unwrap_or(0.0),
                spend: spending[group].unwrap_or(0.0),
                predicted_gain: predicted[group].unwrap_or(0.0),
                gain: reasons.explain(gains.map(|gains| gains[0]), field("gain"), no_gain),
                gain_over_current: reasons.explain(gains.map(|gains| gains[1]), field("gain_over_current"), no_gain),
                bounds: known.bounds.get(group).copied().unwrap_or_default(),
                gain_over_bf: known.over_bf.get(group).and_then(|gains| Some((*gains)?[0])),
                gap: reasons.explain_gap(rate_gap.map(|own| own.gap), group, field("gap")),
                spend_gap: reasons.explain_gap(spend_gap.or(rate_gap).map(|own| own.gap), group, field("spend_gap")),
                bootstrap_gap: rate_gap.and_then(|own| own.resampled),
                p_value: rate_gap.filter(|_| rule.is_none()).map(|own| own.p_value()),
                spend_p_value: spend_gap.filter(|_| rule.is_none()).map(|own| own.p_value()),
                threshold: ranking.and_then(Rule::thresholds).map(|thresholds| thresholds[group]),
                benefit_fairness: audit,
                gained: None,
                lost: None,
                gap_sources: sources.get(group).copied().flatten().filter(|_| rate_gap.is_some()),
                also: known.also.iter().filter_map(|(name, (_, each))| Some((name.clone(), each[group]?))).collect(),
            };
            (own.clone(), results)
        };
        let of_option = |(option, own): (usize, &String)| {
            let price = ranking.and_then(Rule::prices).map(|prices| prices[option]);
            (own.clone(), PolicyOfOption { rate: menu.sampling().mean(|row| chances[option][row]), price })
        };
        let by_group = self.names.groups.iter().enumerate().map(in_group).collect();
        let by_site = self.by_site(Listed { name, chances, rule }, &known.site_gains);
        let no_gain = known
            .gains
            .as_ref()
            .err()
            .unwrap_or(&"the site has too few clusters, or too few who were treated or untreated");
        let has_all = |value: fn(&PolicyAtSite) -> bool| by_site.values().all(value).then_some(());
        reasons.explain(
            has_all(|site| site.gain.is_some()),
            format!("policies.{name}.by_site"),
            &format!("a gain is missing where {no_gain}"),
        );
        let no_threshold = "a threshold is given only for a ranking by benefit that stops at one point for every group";
        reasons.explain(has_all(|site| site.threshold.is_some()), format!("policies.{name}.by_site"), no_threshold);
        Distribution {
            spend: menu.sampling().mean(|row| menu.spent_on(chances, row)),
            by_group,
            by_site,
            also: known.also.iter().map(|(name, (effect, _))| (name.clone(), *effect)).collect(),
            by_option: self.names.options.iter().enumerate().map(of_option).collect(),
        }
    }
}
