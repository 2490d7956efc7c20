//! Why a saved policy decides as it does for one person.

mod factors;
mod limits;
mod notice;
mod own;
mod verdict;

use benefair_cohort::{Costs, People, Status};
use benefair_policy::OwnScore;
use benefair_table::{Batch, Circumstances, Ids, LimitColumns, Table};

use self::limits::Bound;
pub(crate) use self::notice::Fate;
use self::notice::Situation;
use self::verdict::Subject;
use crate::deploy::apply::InForce;
use crate::deploy::saved::Contents;
use crate::deploy::scorer::Scored;
use crate::error::refuse;
use crate::results::{Explanation, Factor, Named, Verdict, format_for, format_of_policies};
use crate::{Decisions, Error, OptionBenefits, SavedPolicy, Settings};

/// One of a table's people.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Person {
    /// By their data row, from 0.
    Row(usize),
    /// By their value in the id column.
    Id(String),
}

impl Person {
    /// Their places among some rows.
    fn among(&self, rows: &[usize], ids: Option<&Ids>) -> Vec<usize> {
        let is_they = |&at: &usize| match self {
            Person::Row(row) => rows[at] == *row,
            Person::Id(id) => ids.is_some_and(|ids| ids.text(at) == id.trim() || ids.key(at) == id.trim()),
        };
        (0..rows.len()).filter(is_they).collect()
    }
}

impl SavedPolicy {
    /// Explains what [`apply`](SavedPolicy::apply) decides for one person, given the same table and settings.
    pub fn explain(&self, table: &Table, settings: &Settings, person: &Person) -> Result<Explanation, Error> {
        let (mut found, mut has_ids) = (Vec::<(People, Option<Costs>, Option<String>, usize)>::new(), false);
        let (mut parts, mut seen) = (Vec::new(), 0);
        let observe = |Batch { people, rows, ids, costs, circumstances, .. }: &Batch| {
            has_ids = ids.is_some();
            parts.push(circumstances.clone());
            seen += rows.len();
            for at in person.among(rows, ids.as_ref()).into_iter().take(2_usize.saturating_sub(found.len())) {
                let id = ids.as_ref().map(|ids| ids.text(at).into_owned());
                found.push((
                    people.select(&[at]),
                    costs.as_ref().map(|costs| costs.select(&[at])),
                    id,
                    seen - rows.len() + at,
                ));
            }
        };
        let mut decided = None;
        let take = |all: &Decisions| {
            if let Some(&at) = person.among(&all.rows, all.ids.as_ref()).first() {
                decided = Some(all.part(at, vec![all.rows[at]], None));
            }
            Ok(())
        };
        let (whole, mut plan) = self.0.plan(settings)?;
        let narrow = whole.narrowed(&mut plan, |name| table.has_column(name));
        let saved = narrow.as_ref().unwrap_or(&whole);
        let is_limited = saved.ingredients.as_ref().is_some_and(|known| known.is_limited);
        if saved.is_narrowed() && saved.scorer.own.is_empty() && !is_limited {
            let column = whole.schema.columns().into_iter().find(|name| !table.has_column(name)).unwrap_or_default();
            return refuse(format!(
                "the lottery gives everyone the same chance, and only their lot decides; \
                 to see their benefit as well, give a table with the column {column:?}"
            ));
        }
        let (applied, InForce { rules, sites }) = saved.decide(table, &plan, observe, take)?;
        let ([(alone, costs, id, place)], Some(decisions)) = (&found[..], decided) else {
            return refuse(match person {
                Person::Id(_) if !has_ids => {
                    "the table has no id column; name one with `id`, or give the row".to_owned()
                }
                Person::Id(id) if found.len() > 1 => {
                    format!("more than one row has the id {id:?}; give the row instead")
                }
                Person::Id(id) => format!("nobody who was decided for has the id {id:?}; check it, or give the row"),
                Person::Row(_) => "that row is beyond the table, or was left out for having no group".to_owned(),
            });
        };

        let benefit = decisions.benefit[0];
        let scored = &saved.scorer.score(alone)?;
        let bound = bound(saved.schema.limits(), (Circumstances::joined(&parts), *place), scored, &sites)?;
        let subject = Subject { saved, alone, costs: costs.as_ref(), bound, scored, decisions: &decisions };
        let counterfactual_benefit = decisions.counterfactual_benefit.as_ref().map_or(benefit, |own| own[0]);
        let best = decisions.options.iter().position(|option| option.benefit[0] == Some(benefit)).unwrap_or(0);
        let is_best_without = |option: &&OptionBenefits| {
            option.counterfactual_benefit.iter().any(|own| own[0] == Some(counterfactual_benefit))
        };
        let verdict = |(name, decided)| Ok((String::from(name), subject.verdict((name, decided), &rules[name])?));
        let policies: Named<Verdict> = decisions.all().map(verdict).collect::<Result<_, Error>>()?;
        let factors = saved.factors(alone, (best, benefit))?;
        let interval =
            decisions.benefit_low.as_ref().zip(decisions.benefit_high.as_ref()).map(|(low, high)| (low[0], high[0]));
        let presented = decisions.all().find(|(name, _)| policies.len() == 1 || saved.advised() == Ok(name));
        let notice = presented.map(|(name, decided)| {
            subject.notice((name, decided, &rules[name]), &policies[name], (&factors, interval))
        });
        Ok(Explanation {
            format: format_for(&applied.warnings, None)
                .max(format_of_policies(rules.keys().map(String::as_str)))
                .max(2),
            row: decisions.rows[0],
            id: id.clone(),
            group: saved.wording.named(saved.schema.protected(), &saved.names().groups[alone.membership().of(0)]),
            option: saved.options.get(best).cloned(),
            benefit,
            benefit_low: interval.map(|(low, _)| low),
            benefit_high: interval.map(|(_, high)| high),
            benefit_worst: decisions.benefit_worst.as_ref().map(|own| own[0]),
            benefit_best: decisions.benefit_best.as_ref().map(|own| own[0]),
            take_up: decisions.take_up.as_ref().map(|own| own[0]),
            pathway: saved.scorer.pathway,
            counterfactual_benefit,
            counterfactual_option: decisions.options.iter().find(is_best_without).map(|option| option.name.clone()),
            read_only: saved.read_only(),
            advised: saved.advised().ok().map(str::to_owned),
            policies,
            factors,
            notice,
            warnings: applied.warnings,
        })
    }
}

impl Contents {
    /// Why a policy gives one person their fate, in the words of a notice. `sites` are the names that its rule knows.
    pub(crate) fn reason(
        &self,
        (alone, scored): (&Batch, &Scored),
        name: &str,
        fate: Fate,
        sites: &[String],
    ) -> Result<String, Error> {
        let bound = &bound(self.schema.limits(), (alone.circumstances.clone(), 0), scored, sites)?;
        Ok(Situation { saved: self, bound, has_costs: alone.costs.is_some() }.plain_reason(name, fate))
    }

    /// Each column's part in one person's benefit from an option.
    pub(crate) fn factors(&self, alone: &People, own: (usize, f64)) -> Result<Vec<Factor>, Error> {
        factors::of(self, alone, own)
    }
}

/// What the limits say of the person at this place among `everyone`. `sites` are the names that the rules know.
fn bound<'a>(
    columns: &'a LimitColumns,
    (mut everyone, place): (Circumstances, usize),
    scored: &Scored,
    sites: &[String],
) -> Result<Bound<'a>, Error> {
    everyone.settle_units(columns, |_| String::new())?;
    let limits = everyone.limits();
    let is_a_member =
        |&person: &usize| limits.units[person] == limits.units[place] && limits.status_of(person) != Status::Ineligible;
    let own = everyone.select(&[place]);
    Ok(Bound {
        members: (0..limits.units.len()).filter(is_a_member).count(),
        priority: own.priorities.first().copied().or(scored
            .own
            .iter()
            .find(|own| own.name == OwnScore::PRIORITY)
            .map(|own| own.shown[0])),
        own: Circumstances { sites: own.sites.after(sites), ..own },
        columns,
    })
}
