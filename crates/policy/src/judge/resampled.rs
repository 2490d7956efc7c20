//! The policies under each of the bootstrap's weightings of the same people, who are sorted only once.

use benefair_cohort::Group;

use crate::build::boundary::{Entry, Order, Spent, Totals};
use crate::build::cap::{Cap, Standing};
use crate::build::percentiles::Percentiles;
use crate::build::scores::Scores;
use crate::{Pool, Score};

struct Person {
    row: u32,
    group: Group,
    would_benefit: bool,
    score: f64,
}

/// Some of a pool's people, in order of each kind of benefit.
pub(crate) struct SortedPeople {
    people: Vec<Person>,
    by_benefit: Order,
    by_counterfactual: Option<Order>,
}

/// The budgets and caps to try.
pub(crate) struct Limits {
    /// Rising shares of the people.
    pub(crate) budgets: Vec<f64>,
    /// Which of them is the allocation's own. The caps apply on that one.
    pub(crate) own: usize,
    pub(crate) caps: Vec<Cap>,
}

/// Whom the policies treat under one set of weights.
pub(crate) struct Spending {
    /// Treated or not.
    pub(crate) everyone: Totals,
    /// At each budget.
    pub(crate) bf: Vec<Spent>,
    /// At each budget.
    pub(crate) cf: Vec<Spent>,
    /// At each cap, down to each group's own boundary.
    pub(crate) ut: Vec<[Spent; 2]>,
}

impl SortedPeople {
    pub(crate) fn new(pool: &Pool, rows: &[usize], scores: &[f64], percentiles: bool) -> SortedPeople {
        let mut person_in_row = vec![0; pool.groups().len()];
        rows.iter().enumerate().for_each(|(person, &row)| person_in_row[row] = person as u32);
        let order = |ranked: Scores| {
            let owners = Vec::from_iter(ranked.of(Some(rows)).into_iter().map(|case| ranked.person(case)));
            let distribution = ranked.distribution(Some(rows));
            let distribution = Percentiles::if_asked(percentiles, &distribution).coarsen(distribution);
            let counts = |&(entry, _): &(usize, &usize)| {
                distribution.benefits[entry] > distribution.floor && distribution.weight(entry) > 0.0
            };
            let entries = owners.iter().enumerate().filter(counts).map(|(entry, &row)| Entry {
                person: person_in_row[row],
                group: pool.groups()[row],
                share: distribution.weight(entry) / pool.sampling().weight(row),
                benefit: distribution.benefits[entry],
                score: scores[row],
            });
            Order::new(entries.collect())
        };
        let person = |&row: &usize| Person {
            row: row as u32,
            group: pool.groups()[row],
            would_benefit: pool.would_benefit(row),
            score: scores[row],
        };
        SortedPeople {
            people: rows.iter().map(person).collect(),
            by_benefit: order(Scores::factual(&pool.menu)),
            by_counterfactual: Scores::new(&pool.menu, &Score::CounterfactualBenefit).map(order),
        }
    }

    /// `weights` has one value for each row of the pool.
    pub(crate) fn spend(&self, weights: &[f64], limits: &Limits) -> Spending {
        // The orders jump about, so these people's weights are first gathered close together.
        let weights = Vec::from_iter(self.people.iter().map(|person| weights[person.row as usize]));
        let (mut standings, mut score) = ([Standing::default(); 2], 0.0);
        for (person, weight) in self.people.iter().zip(&weights) {
            for (group, standing) in standings.iter_mut().enumerate() {
                let weight = weight * f64::from(person.group.index() == group);
                standing.size += weight;
                standing.eligible += weight * f64::from(person.would_benefit);
            }
            score += weight * person.score;
        }
        let everyone = Totals { weight: standings.iter().map(|standing| standing.size).sum(), score };
        let at_budgets = |order: &Order, shares: &[f64]| {
            let mut walk = order.walk(&weights, None);
            Vec::from_iter(shares.iter().map(|share| walk.spend(share * everyone.weight)))
        };

        let bf = at_budgets(&self.by_benefit, &limits.budgets);
        // Without scarcity, `cf` is `bf`.
        let scarce = &limits.budgets[..bf.iter().take_while(|spent| spent.benefit > 0.0).count()];
        let mut cf = self.by_counterfactual.as_ref().map_or(Vec::new(), |order| at_budgets(order, scarce));
        cf.extend(&bf[cf.len()..]);

        for (standing, treated) in standings.iter_mut().zip(bf[limits.own].by_group) {
            standing.treated = treated.weight;
        }
        let ut = self.at_caps(&weights, &limits.caps, standings, bf[limits.own]);
        Spending { everyone, bf, cf, ut }
    }

    fn at_caps(&self, weights: &[f64], caps: &[Cap], standings: [Standing; 2], bf: Spent) -> Vec<[Spent; 2]> {
        let mut ut = vec![[bf; 2]; caps.len()];
        for group in Group::BOTH {
            let budget = |(cap, limit): (usize, &Cap)| Some((cap, limit.group_budgets(standings)?[group.index()]));
            let mut budgets: Vec<(usize, f64)> = caps.iter().enumerate().filter_map(budget).collect();
            budgets.sort_by(|a, b| a.1.total_cmp(&b.1));
            let mut walk = self.by_benefit.walk(weights, Some(group));
            for (cap, budget) in budgets {
                ut[cap][group.index()] = walk.spend(budget);
            }
        }
        ut
    }
}
