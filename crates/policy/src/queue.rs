//! The algorithms on people who are sorted once and then reweighted many times.

use crate::Pool;
use crate::cap::{Cap, Standing};
use crate::ladder::{TOLERANCE, slack};
use crate::line::Line;
use crate::percentiles::Percentiles;

/// Positive benefits from the greatest down.
struct Queue(Vec<Entry>);

struct Entry {
    /// The person's place among those queued.
    person: u32,
    group: u8,
    ends_tie: bool,
    /// The part of the person's weight that this entry carries.
    share: f64,
    benefit: f64,
    score: f64,
}

/// By group, the weight and the summed score of everyone down to some point in a queue.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Spent {
    pub(crate) weight: [f64; 2],
    pub(crate) score: [f64; 2],
    /// The benefit at that point; 0 once everyone who benefits is treated.
    pub(crate) benefit: f64,
}

impl Spent {
    pub(crate) fn weight(&self) -> f64 {
        self.weight[0] + self.weight[1]
    }

    pub(crate) fn score(&self) -> f64 {
        self.score[0] + self.score[1]
    }
}

impl Queue {
    fn new(line: Line, owners: &[usize], places: &[u32], coarsens: bool, pool: &Pool, scores: &[f64]) -> Queue {
        let total = (0..owners.len()).map(|at| line.weight(at)).sum();
        let line = if coarsens { Percentiles::of(&line, total).coarsen(line) } else { line };
        let entry = |at: usize| Entry {
            person: places[owners[at]],
            group: pool.groups()[owners[at]] as u8,
            ends_tie: true,
            share: line.weight(at) / pool.sampling().weight(owners[at]),
            benefit: line.benefits[at],
            score: scores[owners[at]],
        };
        let waiting = (0..owners.len()).filter(|&at| line.benefits[at] > line.floor && line.weight(at) > 0.0);
        let mut entries: Vec<Entry> = waiting.map(entry).collect();
        entries.sort_unstable_by(|a, b| b.benefit.total_cmp(&a.benefit));
        for at in 1..entries.len() {
            entries[at - 1].ends_tie = entries[at].benefit < entries[at - 1].benefit * (1.0 - TOLERANCE);
        }
        Queue(entries)
    }

    /// Walks down once, and stops at each of the rising `budgets`, part of the way through a tie if need be.
    /// A budget counts the weight of each group that `counted` marks with 1.
    fn spend(&self, weights: &[f64], counted: [f64; 2], budgets: impl IntoIterator<Item = f64>) -> Vec<Spent> {
        let measure = |spent: &Spent| counted[0] * spent.weight[0] + counted[1] * spent.weight[1];
        let (mut entries, mut before, mut after) = (self.0.iter(), Spent::default(), Spent::default());
        let stop = |budget: f64| {
            let mut running = after;
            while measure(&after) <= budget + slack(budget) {
                let Some(entry) = entries.next() else { return Spent { benefit: 0.0, ..after } };
                let weight = weights[entry.person as usize] * entry.share;
                let in_x1 = weight * f64::from(entry.group);
                for (group, weight) in [weight - in_x1, in_x1].into_iter().enumerate() {
                    running.weight[group] += weight;
                    running.score[group] += weight * entry.score;
                }
                if entry.ends_tie {
                    (before, after) = (after, Spent { benefit: entry.benefit, ..running });
                }
            }
            let part = (budget - measure(&before)) / (measure(&after) - measure(&before));
            let between =
                |before: [f64; 2], after: [f64; 2]| [0, 1].map(|at| before[at] + part * (after[at] - before[at]));
            Spent { weight: between(before.weight, after.weight), score: between(before.score, after.score), ..after }
        };
        budgets.into_iter().map(stop).collect()
    }
}

struct Member {
    row: u32,
    group: u8,
    benefits: bool,
    score: f64,
}

/// Some of a pool's people, queued by each kind of benefit.
pub(crate) struct Queues {
    people: Vec<Member>,
    factual: Queue,
    counterfactual: Option<Queue>,
}

/// What the policies spend under one set of weights.
pub(crate) struct Spending {
    pub(crate) total: f64,
    pub(crate) mean_score: f64,
    /// At each budget.
    pub(crate) bf: Vec<Spent>,
    /// At each budget.
    pub(crate) cf: Vec<Spent>,
    /// At each cap, for each group.
    pub(crate) ut: Vec<[Spent; 2]>,
}

impl Queues {
    pub(crate) fn new(pool: &Pool, people: &[usize], scores: &[f64], coarsens: bool) -> Queues {
        let mut places = vec![0; pool.groups().len()];
        people.iter().enumerate().for_each(|(place, &row)| places[row] = place as u32);
        let queue = |line, owners: &[usize]| Queue::new(line, owners, &places, coarsens, pool, scores);
        let member = |&row: &usize| Member {
            row: row as u32,
            group: pool.groups()[row] as u8,
            benefits: pool.would_benefit(row),
            score: scores[row],
        };
        Queues {
            people: people.iter().map(member).collect(),
            factual: queue(pool.line(Some(people)), people),
            counterfactual: pool.counterfactual_line(Some(people)).map(|(line, owners)| queue(line, &owners)),
        }
    }

    /// Runs `bf` and `cf` at each of the rising `shares`, and `ut` at each cap on the share numbered `main`.
    pub(crate) fn spend(&self, weights: &[f64], shares: &[f64], main: usize, caps: &[Cap]) -> Spending {
        // The queues jump about, so these people's weights are first gathered close together.
        let weights: &[f64] = &Vec::from_iter(self.people.iter().map(|member| weights[member.row as usize]));
        let (mut sizes, mut eligible, mut sum) = ([0.0; 2], [0.0; 2], 0.0);
        for (member, weight) in self.people.iter().zip(weights) {
            let in_x1 = weight * f64::from(member.group);
            for (group, weight) in [weight - in_x1, in_x1].into_iter().enumerate() {
                sizes[group] += weight;
                eligible[group] += weight * f64::from(member.benefits);
            }
            sum += weight * member.score;
        }
        let total = sizes[0] + sizes[1];
        let budgets = || shares.iter().map(|share| share * total);
        let bf = self.factual.spend(weights, [1.0, 1.0], budgets());
        // Without scarcity, `cf` is `bf`.
        let scarce = bf.iter().take_while(|spent| spent.benefit > 0.0).count();
        let mut cf = self
            .counterfactual
            .as_ref()
            .map_or(Vec::new(), |queue| queue.spend(weights, [1.0, 1.0], budgets().take(scarce)));
        cf.extend(&bf[cf.len()..]);

        let standings =
            [0, 1].map(|at| Standing { size: sizes[at], eligible: eligible[at], treated: bf[main].weight[at] });
        let treated: Vec<Option<[f64; 2]>> = caps.iter().map(|cap| cap.apply(standings)).collect();
        let mut ut = vec![[bf[main]; 2]; caps.len()];
        for (group, counted) in [[1.0, 0.0], [0.0, 1.0]].into_iter().enumerate() {
            let mut stops: Vec<(usize, f64)> =
                treated.iter().enumerate().filter_map(|(at, weight)| Some((at, (*weight)?[group]))).collect();
            stops.sort_by(|a, b| a.1.total_cmp(&b.1));
            for (stop, spent) in stops.iter().zip(self.factual.spend(weights, counted, stops.iter().map(|stop| stop.1)))
            {
                ut[stop.0][group] = spent;
            }
        }
        Spending { total, mean_score: if total > 0.0 { sum / total } else { 0.0 }, bf, cf, ut }
    }
}
