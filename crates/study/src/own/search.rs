//! Puts binned columns to the searches for a tree and for points, and reads their answers back as conditions.

use benefair_cohort::{People, Seed};
use benefair_policy::{Banded, Leaf, Menu, Problem, Scale, Terms};
use rand::seq::index;

use super::bins::Binned;
use super::by_hand::{ByHand, Sorting};
use super::condition::Condition;
use crate::Error;

/// A search sees a random sample of more people than this, and only the most telling of more orders.
const MOST_ROWS: usize = 50_000;
const MOST_ORDERS: usize = 120;

/// One way to put a column's bins in order.
struct Order {
    column: usize,
    /// Each bin's rank.
    ranks: Vec<usize>,
}

pub(super) struct Search<'a> {
    columns: &'a [Binned<'a>],
    menu: &'a Menu<'a>,
    rows: Vec<usize>,
    problem: Problem,
    /// Each person's best benefit, less the mean.
    benefits: Vec<f64>,
}

impl<'a> Search<'a> {
    pub(super) fn new(columns: &'a [Binned], menu: &'a Menu, terms: &Terms, seed: Seed) -> Result<Search<'a>, Error> {
        let counted = Vec::from_iter((0..menu.people()).filter(|&row| menu.sampling().weight(row) > 0.0));
        let drawn = index::sample(&mut seed.stream("rows", 0), counted.len(), counted.len().min(MOST_ROWS));
        let mut rows = Vec::from_iter(drawn.into_iter().map(|at| counted[at]));
        rows.sort_unstable();
        let best = menu.best_benefit();
        let mean = menu.sampling().mean(|row| best[row]);
        let benefits = best.into_iter().map(|benefit| benefit - mean).collect();
        Ok(Search { columns, menu, problem: Problem::new(menu, &rows, terms)?, rows, benefits })
    }

    /// The conditions of each leaf.
    pub(super) fn tree(&self, depth: usize) -> Vec<Vec<Condition>> {
        let orders = self.most_telling((0..self.columns.len()).flat_map(|column| self.questions(column)).collect());
        let conditions = |leaf: Leaf| {
            let mut asked = Vec::new();
            for column in leaf.iter().map(|side| orders[side.scale].column) {
                asked.extend((!asked.contains(&column)).then_some(column));
            }
            let of_column = |column: usize| {
                let sides = || leaf.iter().filter(|side| orders[side.scale].column == column);
                self.columns[column]
                    .condition(|bin| sides().all(|own| (orders[own.scale].ranks[bin] > own.cut) == own.is_above))
            };
            asked.into_iter().map(of_column).collect()
        };
        self.problem.tree(&self.scales(&orders), depth).into_iter().map(conditions).collect()
    }

    pub(super) fn points(&self) -> Sorting {
        let in_order = |(column, binned): (usize, &Binned)| {
            let bins = 1..binned.sizes.len();
            let rising = if binned.has_levels() { self.by_benefit(column, bins.collect()) } else { bins.collect() };
            self.order(column, &[vec![0], rising].concat())
        };
        let orders = self.most_telling(self.columns.iter().enumerate().map(in_order).collect());
        let (table, starts) = self.problem.points(&self.scales(&orders));
        Sorting::Points { bands: table.iter().flat_map(|own| self.bands(own, &orders[own.scale])).collect(), starts }
    }

    /// A missing value joins a band that is worth the same, if there is one.
    fn bands(&self, Banded { cuts, points, .. }: &Banded, order: &Order) -> Vec<(Condition, u8)> {
        let binned = &self.columns[order.column];
        let mut bands = Vec::from_iter(order.ranks.iter().map(|rank| cuts.partition_point(|cut| cut < rank)));
        let alike = (1..points.len()).find(|&band| points[band] == points[0]).unwrap_or(0);
        bands[0] = if binned.sizes[0] == 0 { bands[binned.usual] } else { alike };
        let peopled = (1..points.len()).chain([0]).filter(|band| bands.contains(band));
        peopled.map(|band| (binned.condition(|bin| bands[bin] == band), points[band])).collect()
    }

    /// The tiers with their means. Each option's are among those who can have it.
    pub(super) fn valued(&self, sorting: Sorting, people: &People) -> ByHand {
        let (menu, (tiers, totals)) = (self.menu, sorting.sort(people));
        let means = |option: usize, value: &dyn Fn(usize) -> f64| {
            let is_in = |tier: usize, row: usize| tiers[row] == tier && menu.is_open(option, row);
            let mean = |tier| menu.sampling().mean_among(|row| is_in(tier, row), value).unwrap_or(0.0);
            let means = Vec::from_iter((0..sorting.count()).map(mean));
            if matches!(sorting, Sorting::Tree(_)) || menu.options() == 1 {
                return means;
            }
            // Chance differences between neighbouring totals would have the option flicker, so each lies on a line.
            let among_open =
                |value: &dyn Fn(usize) -> f64| menu.sampling().mean_among(|row| menu.is_open(option, row), value);
            let total = |tier: usize| {
                menu.sampling().mean_among(|row| tiers[row] == tier, |row| totals[row] as f64).unwrap_or(0.0)
            };
            let at = Vec::from_iter((0..sorting.count()).map(total));
            let [centre, level] = [&at, &means].map(|by_tier| among_open(&|row| by_tier[tiers[row]]).unwrap_or(0.0));
            let [spread, joint] =
                [&at, &means].map(|by_tier| among_open(&|row| (at[tiers[row]] - centre) * by_tier[tiers[row]]));
            let slope = joint.zip(spread.filter(|&spread| spread > 1e-9)).map_or(0.0, |(joint, spread)| joint / spread);
            let least = means.iter().copied().fold(f64::MAX, f64::min);
            at.iter().map(|total| (level + slope * (total - centre)).max(least)).collect()
        };
        let options = 0..menu.options();
        let benefits = options.clone().map(|option| means(option, &|row| menu.benefits()[option][row])).collect();
        let costs = options.filter(|_| menu.has_costs()).map(|option| means(option, &|row| menu.cost(option, row)));
        ByHand { benefits, costs: costs.collect(), sorting }
    }

    /// The orders whose cuts are the questions that a tree may ask of a column.
    fn questions(&self, column: usize) -> Vec<Order> {
        let binned = &self.columns[column];
        let (has_missing, known) = (binned.sizes[0] > 0, Vec::from_iter(1..binned.sizes.len()));
        let peopled = [vec![0; usize::from(has_missing)], known.clone()].concat();
        let mut orders = vec![self.order(column, &peopled)];
        if binned.has_levels() && peopled.len() > 2 {
            let alone =
                |&own: &usize| Order { column, ranks: (0..=known.len()).map(|bin| usize::from(bin == own)).collect() };
            orders = peopled.iter().map(alone).collect();
            orders.extend((peopled.len() > 3).then(|| self.order(column, &self.by_benefit(column, peopled))));
        } else if has_missing {
            orders.push(self.order(column, &[known, vec![0]].concat()));
        }
        orders.iter_mut().filter(|_| !has_missing).for_each(|order| order.ranks[0] = order.ranks[binned.usual]);
        orders
    }

    fn order(&self, column: usize, rising: &[usize]) -> Order {
        let rank = |bin: usize| rising.iter().position(|&own| own == bin).unwrap_or(0);
        Order { column, ranks: (0..self.columns[column].sizes.len()).map(rank).collect() }
    }

    /// The weighted sum of the benefits and the weight, at each position that a column's bins are given.
    fn sums(&self, column: usize, position: impl Fn(usize) -> usize) -> Vec<(f64, f64)> {
        let mut sums = vec![(0.0, f64::MIN_POSITIVE); self.columns[column].sizes.len()];
        for &row in &self.rows {
            let (sum, weight) =
                (&mut sums[position(self.columns[column].bins[row].into())], self.menu.sampling().weight(row));
            *sum = (sum.0 + weight * self.benefits[row], sum.1 + weight);
        }
        sums
    }

    fn by_benefit(&self, column: usize, mut bins: Vec<usize>) -> Vec<usize> {
        let means = Vec::from_iter(self.sums(column, |bin| bin).into_iter().map(|(sum, weight)| sum / weight));
        bins.sort_by(|&a, &b| means[a].total_cmp(&means[b]));
        bins
    }

    fn most_telling(&self, orders: Vec<Order>) -> Vec<Order> {
        if orders.len() <= MOST_ORDERS {
            return orders;
        }
        let explained = |Order { column, ranks }: &Order| -> f64 {
            self.sums(*column, |bin| ranks[bin]).into_iter().map(|(sum, weight)| sum * sum / weight).sum()
        };
        let mut ranked = Vec::from_iter(orders.into_iter().map(|order| (explained(&order), order)));
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.into_iter().take(MOST_ORDERS).map(|(_, order)| order).collect()
    }

    fn scales(&self, orders: &[Order]) -> Vec<Scale> {
        let scale = |Order { column, ranks }: &Order| Scale {
            ranks: self.rows.iter().map(|&row| ranks[usize::from(self.columns[*column].bins[row])] as u8).collect(),
            count: ranks.iter().max().map_or(1, |highest| highest + 1),
        };
        orders.iter().map(scale).collect()
    }
}
