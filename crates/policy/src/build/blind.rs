//! A cap on the gap, for a score that cannot see anyone's group.
//!
//! A group's expected spending is linear in the chances, so the best policy ranks by the score less a price on each
//! group's share of similar people. Where people tie, several such rankings must be mixed. They are found in turn: a small
//! linear programme mixes those known so far, and its prices give the next (Dantzig and Wolfe's column generation).

use super::cap::Cap;

use super::rule::{Rule, Test};
use super::simplex::{Variable, maximise};
use crate::{Menu, OwnScore, Score};

const MOST_RANKINGS: usize = 300;
/// The search ends once no ranking could add this share of the gain.
const CLOSE_ENOUGH: f64 = 1e-7;
/// What narrowing the gap is worth, against the whole gain. It is so much that only an impossible cap is missed.
const FOR_THE_CAP: f64 = 1e3;
/// The variables of the programme that come before the rankings.
const BEFORE_RANKINGS: usize = 3;

/// One ranking, with its gain and its spending per person.
struct Ranking {
    rule: Rule,
    gain: f64,
    spending: f64,
    /// Each group's expected spending per member.
    by_group: Vec<f64>,
}

/// The people who share the supply.
pub(super) struct Blind<'a> {
    menu: &'a Menu<'a>,
    rows: Vec<usize>,
    own: &'a OwnScore,
    /// Each group's expected share of them.
    sizes: Vec<f64>,
}

impl<'a> Blind<'a> {
    /// None unless the menu has the score, with its shares of the groups.
    pub(super) fn new(menu: &'a Menu<'a>, rows: Option<&[usize]>, score: &Score) -> Option<Blind<'a>> {
        let own = menu.own(score.own()?).filter(|own| !own.groups.is_empty())?;
        let rows = rows.map_or_else(|| (0..menu.people()).collect(), <[usize]>::to_vec);
        let blind = Blind { menu, rows, own, sizes: Vec::new() };
        let size = |shares: &Vec<f64>| blind.mean(|row| shares[row]).max(f64::MIN_POSITIVE);
        Some(Blind { sizes: own.groups.iter().map(size).collect(), ..blind })
    }

    /// The highest group's expected spending per member less the lowest's.
    pub(super) fn spread(&self, chances: &[Vec<f64>]) -> f64 {
        let [least, most] = ends(&self.by_group(&self.menu.spending(chances)));
        most - least
    }

    /// Unless the cap is strict, the rule spends as much as the plain ranking does, and may then miss the cap.
    /// `ranking_by` shares the supply by one threshold on a score.
    pub(super) fn capped(&self, cap: Cap, ranking_by: impl Fn(Score) -> Option<Rule>) -> Option<Rule> {
        let ranking =
            |prices| self.judged(ranking_by(Score::Own { name: self.own.name.clone(), costs: Vec::new(), prices })?);
        let mut rankings = vec![ranking(Vec::new())?];
        let (plain, groups) = (&rankings[0], self.sizes.len());
        let ([least, most], gain, spending) = (ends(&plain.by_group), plain.gain, plain.spending);
        if most - least <= cap.gap + cap.slack || gain <= 0.0 {
            return rankings.pop().map(|plain| plain.rule);
        }

        // The band that holds every group starts as wide as the plain ranking needs. It may move, and must narrow.
        let (under_top, over_floor) = plain.by_group.iter().map(|own| (most - own, own - least)).unzip();
        let limits = [under_top, over_floor, vec![most - least - cap.gap, 0.0, most]].concat();
        let limits = Vec::from_iter(limits.iter().map(|limit| limit / most));
        let of_band = |worth: f64, top: f64, floor: f64, narrowing: f64| Variable {
            worth,
            uses: [vec![-top; groups], vec![floor; groups], vec![narrowing, 0.0, 0.0]].concat(),
        };
        let mut variables =
            vec![of_band(0.0, 1.0, 1.0, 0.0), of_band(0.0, -1.0, -1.0, 0.0), of_band(FOR_THE_CAP, 0.0, 1.0, 1.0)];

        let mut optimum = maximise(&variables, &limits);
        while rankings.len() < MOST_RANKINGS {
            let (prices, for_spending) = (&optimum.prices, optimum.prices[2 * groups + 1]);
            let price = |group: usize| (prices[group] - prices[groups + group]) / self.sizes[group] - for_spending;
            let next = ranking((0..groups).map(|group| price(group) * gain / most).collect())?;

            let more = Vec::from_iter(next.by_group.iter().zip(&rankings[0].by_group).map(|(a, b)| (a - b) / most));
            let unspent = Some((spending - next.spending) / most).filter(|&unspent| unspent > 1e-9 && !cap.strict);
            let less = more.iter().map(|more| -more).collect();
            let uses = [more, less, vec![0.0, unspent.unwrap_or(0.0), 1.0]].concat();
            let variable = Variable { worth: next.gain / gain - 1.0, uses };
            let charge: f64 = variable.uses.iter().zip(prices).map(|(used, price)| used * price).sum();
            if variable.worth - charge < CLOSE_ENOUGH {
                break;
            }
            variables.push(variable);
            rankings.push(next);
            optimum = maximise(&variables, &limits);
        }

        let others = &optimum.amounts[BEFORE_RANKINGS..];
        let shares = [1.0 - others.iter().sum::<f64>()].into_iter().chain(others.iter().copied());
        let plain = rankings[0].rule.clone();
        let mixed = shares.zip(rankings).filter(|(share, _)| *share > 1e-12).map(|(share, own)| (share, own.rule));
        Some(Rule { test: Test::Mixed(mixed.collect()), ..plain })
    }

    fn judged(&self, rule: Rule) -> Option<Ranking> {
        let chances = rule.chances(self.menu).ok()?;
        let spent = self.menu.spending(&chances);
        let gain = self.mean(|row| chances.iter().zip(&self.own.values).map(|(own, all)| own[row] * all[row]).sum());
        Some(Ranking { rule, gain, spending: self.mean(|row| spent[row]), by_group: self.by_group(&spent) })
    }

    fn by_group(&self, spent: &[f64]) -> Vec<f64> {
        let of_group = |(shares, size): (&Vec<f64>, &f64)| self.mean(|row| spent[row] * shares[row]) / size;
        self.own.groups.iter().zip(&self.sizes).map(of_group).collect()
    }

    fn mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        let add = |(sum, total): (f64, f64), &row: &usize| {
            let weight = self.menu.sampling.weight(row);
            (sum + weight * value(row), total + weight)
        };
        let (sum, total) = self.rows.iter().fold((0.0, 0.0), add);
        sum / total.max(f64::MIN_POSITIVE)
    }
}

fn ends(values: &[f64]) -> [f64; 2] {
    [f64::min, f64::max].map(|end| values.iter().copied().fold(values[0], end))
}
