//! How far an offer is used, and the benefit of using it.

use benefair_cohort::{Estimate, Gap};

use super::comparisons::Target;
use super::evidence::Evidence;
use super::means::{Mean, ratio};
use super::policies::Valuation;
use crate::results::{Reasons, TakeUp, Use};

const TOO_FEW: &str = "too few people, or too few clusters, were offered it or were not";
const TOO_WEAK: &str = "the offer is not shown to raise use by enough to tell";

/// None unless the decision is an offer.
pub(super) fn describe(valuation: &Valuation, reasons: &mut Reasons) -> Option<TakeUp> {
    let Valuation { evidence, outcomes, gaps, shares, .. } = *valuation;
    let (offer, of_use) = outcomes.offer.zip(outcomes.take_up)?;
    let (if_offered, sampling) = (of_use.benefits.treated_scores(of_use.cohort), evidence.cohort.sampling());
    let mut among = |path: String,
                     is_member: &dyn Fn(usize) -> bool,
                     effects: [Option<Estimate>; 2],
                     gaps: [Option<Gap>; 2]| {
        let [of_benefit, of_extra] =
            [evidence, of_use].map(|own| Mean::among(sampling, is_member, |row| own.benefits.scores().benefit()[row]));
        let ([benefit, extra], [gap, extra_gap]) = (effects, gaps);
        let both = benefit.zip(extra.filter(|&extra| !Use::is_weak(extra)));
        let if_taken = both.and_then(|(benefit, extra)| ratio((&of_benefit, benefit), (&of_extra, extra), sampling));
        let mut explain =
            |own: Option<Estimate>, field: &str, reason: &str| reasons.explain(own, format!("{path}.{field}"), reason);
        Use {
            if_offered: explain(
                extra.map(|_| Mean::among(sampling, is_member, |row| if_offered[row]).interval(sampling)),
                "if_offered",
                TOO_FEW,
            ),
            extra: explain(extra, "extra", TOO_FEW),
            benefit_of_offer: explain(benefit, "benefit_of_offer", TOO_FEW),
            benefit_if_taken: explain(
                if_taken,
                "benefit_if_taken",
                if benefit.and(extra).is_some() { TOO_WEAK } else { TOO_FEW },
            ),
            gap,
            extra_gap,
        }
    };
    let targets = [Target::UseIfOffered, Target::ExtraUse].map(|target| &gaps.gaps[&target]);
    let overall = among(
        "take_up".to_owned(),
        &|_| true,
        [evidence.average, of_use.average].map(Some),
        targets.map(|own| Some(own.overall)),
    );
    let of_group = |(group, name): (usize, &String)| {
        let is_member = |row: usize| shares.menu.groups().of(row) == group;
        let average = |Evidence { cohort, benefits, events, .. }: Evidence| {
            benefits.any_option().average(cohort, events, is_member)
        };
        let gaps = targets.map(|own| own.by_group[group].map(|own| own.gap));
        (name.clone(), among(format!("take_up.by_group.{name}"), &is_member, [evidence, of_use].map(average), gaps))
    };
    let by_group: crate::results::Named<Use> = shares.names.groups.iter().enumerate().map(of_group).collect();
    for (group, (name, own)) in by_group.iter().enumerate() {
        for (field, gap) in [("gap", own.gap), ("extra_gap", own.extra_gap)] {
            reasons.explain_gap(gap, group, format!("take_up.by_group.{name}.{field}"));
        }
    }
    Some(TakeUp { is_binary: offer.column.is_binary, is_charged: !offer.costs.is_empty(), overall, by_group })
}
