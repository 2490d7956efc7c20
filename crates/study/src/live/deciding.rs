//! The decision for one arrival, and its reason.

use benefair_cohort::{Sampling, Seed, Status};
use benefair_policy::draw_option_alone;
use benefair_table::{spell_date, spell_moment};

use super::arrivals::{ARRIVED, Arrival, fault};
use super::charter::{Entry, Workings};
use super::pool::{Pool, Solved};
use super::programme::Programme;
use super::stock::Totals;
use crate::Error;
use crate::deploy::explain::Fate;
use crate::results::Answer;

impl Programme {
    /// Decides, and adds the person to the pool and the totals. The pool must hold everyone before them.
    ///
    /// `now` is in days since 1970. `luck` must be random bits that nobody could foresee.
    pub fn decide(
        &self,
        arrival: &Arrival,
        pool: &mut Pool,
        totals: &mut Totals,
        (now, luck): (f64, u64),
    ) -> Result<Entry, Error> {
        let (charter, alone, time) = (&self.charter, &arrival.alone, arrival.time.unwrap_or(now));
        if let Some([_, end]) = charter.period.filter(|[_, end]| time >= *end) {
            let (last, came) = (spell_date(end - 1e-6), spell_date(time));
            return fault(
                ARRIVED,
                format!(
                    "{} arrived on {came}, and the ledger's period ended on {last}; check the date, or open a new ledger",
                    arrival.id
                ),
            );
        }
        let (scored, intervals) = self.saved.score(&alone.people)?;
        self.add(pool, alone, scored.clone(), intervals.as_ref());
        totals.return_to(now, time);
        let solved = self.solve(pool, totals, time, arrival.site)?;

        let menu =
            scored.menu(&alone.people, &Sampling::uniform(1), (alone.costs.as_ref(), alone.circumstances.limits()))?;
        let (status, costs) =
            (menu.limits().status_of(0), Vec::from_iter((0..menu.options()).map(|option| menu.cost(option, 0))));
        let fits =
            |&option: &usize| menu.is_open(option, 0) && totals.has_room(charter, arrival.site, option, costs[option]);
        let mut chances = Vec::from_iter(
            solved.chances[1].iter().enumerate().map(|(option, &own)| if fits(&option) { own } else { 0.0 }),
        );
        let cheapest = (0..menu.options()).filter(fits).min_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        if let Some(option) = cheapest.filter(|_| status == Status::Required) {
            chances[option] += (1.0 - chances.iter().sum::<f64>()).max(0.0);
        }
        let seed = charter
            .settings
            .seed
            .map_or(Seed::new(luck), |seed| Seed::new(seed).child("arrival", totals.arrivals as u64));
        let assigned = draw_option_alone(&chances, seed, || arrival.key.clone())
            .or(cheapest.filter(|_| status == Status::Required));

        let Solved { policy, chances: [planned, _] } = solved;
        let reason = match (policy, status, cheapest) {
            (_, Status::Required, None) => "A place is required, but nothing is left for this person.".to_owned(),
            (_, Status::Free, None) => "Nothing is left for this person within the limits.".to_owned(),
            (None, Status::Free, _) => "What is left is kept for those who must be treated.".to_owned(),
            _ => {
                let fate =
                    Fate { planned: planned.iter().sum(), real: chances.iter().sum(), is_treated: assigned.is_some() };
                let reason = self.saved.reason((alone, &scored), self.policy(), fate, &charter.sites)?;
                let is_another = fate.planned > 0.0 && assigned.is_some_and(|option| planned[option] == 0.0);
                reason + if is_another && status == Status::Free { " The option was also drawn by lot." } else { "" }
            }
        };
        let protected = self.whole.schema.protected_columns();
        let protected =
            Vec::from_iter(protected.iter().map(|name| arrival.inputs.get(name).map_or("", String::as_str)));
        let workings = Workings {
            arrived: time,
            group: self.whole.schema.group_of(&protected),
            site: arrival.site,
            is_required: status == Status::Required,
            benefits: scored.benefits.iter().map(|own| own[0]).collect(),
            interval: intervals.map(|ends| ends.map(|own| own[0])),
            chances,
            costs,
            assigned,
        };
        let answer = Answer {
            id: arrival.id.clone(),
            arrived: spell_moment(time),
            benefit: menu.best_benefit()[0],
            probability: workings.chance(),
            treated: assigned.is_some(),
            option: assigned.and_then(|option| self.saved.options.get(option).cloned()),
            missing: self.missing(arrival),
            reason,
        };
        totals.give(charter, &workings, assigned, 1.0);
        totals.arrive(charter, time, arrival.time.is_some());
        Ok(Entry { key: arrival.key.clone(), answer, inputs: arrival.inputs.clone(), workings })
    }
}
