//! Every mix of limits against a linear programme with a variable for each person and option, and the draw against them all.

use benefair_cohort::{Cost, Costs, Limits, Membership, Received, Sampling, Seed, Status};
use benefair_policy::{Counterfactual, Error, Menu, Recipe, Score, Sharing, Supply, Terms};
use minilp::ComparisonOp::{Eq, Ge, Le};
use minilp::{OptimizationDirection, Problem, Variable};
use rand::RngExt;

use super::assert_near;

const PEOPLE: usize = 36;
const UNIT: usize = 3;
const MM: Recipe = Recipe::new("mm", Score::Benefit, Sharing::MaxMin);

/// A small table in which many benefits tie. Each limit is there or not by lot.
struct Table {
    groups: Vec<u8>,
    group_count: usize,
    benefits: Vec<Vec<f64>>,
    counterfactual: Vec<Counterfactual>,
    costs: Option<Costs>,
    sampling: Sampling,
    status: Vec<Status>,
    sites: Vec<u32>,
    units: Vec<u32>,
    priorities: Vec<f64>,
    terms: Terms,
}

/// A limit: who counts, which option if only one does, whether it is on money, and the most per person of the table.
struct Limit {
    site: Option<u32>,
    option: Option<usize>,
    is_money: bool,
    most: f64,
}

impl Table {
    fn new(seed: u64) -> Table {
        let mut rng = Seed::new(seed).stream("limits", 0);
        let (group_count, options) = (rng.random_range(2..5), rng.random_range(1..4));
        let [has_costs, has_weights, has_status, has_sites, has_units, has_priority, by_option, has_budget, strict] =
            [0.3, 0.2, 0.5, 0.6, 0.3, 0.3, 0.4, 0.4, 0.5].map(|chance| rng.random_bool(chance));
        let mut list = |values: &[f64]| Vec::from_iter((0..PEOPLE).map(|_| values[rng.random_range(0..values.len())]));
        let groups = Vec::from_iter(
            list(&[0.0, 1.0, 2.0, 3.0])
                .iter()
                .enumerate()
                .map(|(row, &own)| (if row < 4 { row } else { own as usize } % group_count) as u8),
        );
        // One group seldom benefits, so that it runs out of people under a cap.
        let mut benefit = |_| {
            let lean =
                |(own, group): (&f64, &u8)| own - f64::from(*group == 1) * f64::from(seed.is_multiple_of(2)) * 2.25;
            Vec::from_iter(list(&[-1.0, 0.5, 1.0, 1.0, 1.75, 2.0, 3.0, 3.5]).iter().zip(&groups).map(lean))
        };
        let benefits = Vec::from_iter((0..options).map(&mut benefit));
        let counterfactual = (0..options).map(|option| Counterfactual::new(benefit(option)).unwrap()).collect();
        let costs =
            Costs::new((0..options).map(|_| Cost::Each(list(&[0.5, 1.0, 1.0, 2.0]))).collect(), PEOPLE).unwrap();
        let weighted = Sampling::uniform(PEOPLE).with_weights(&list(&[0.5, 1.0, 3.0])).unwrap();
        let priorities = if has_priority { list(&[1.0, 1.0, 2.0, 3.0]) } else { Vec::new() };
        let kinds = [[Status::Free; 14].as_slice(), &[Status::Ineligible; 3], &[Status::Required]].concat();
        let mut status =
            Vec::from_iter((0..PEOPLE).filter(|_| has_status).map(|_| kinds[rng.random_range(0..kinds.len())]));
        for unit in status.chunks_mut(UNIT).filter(|unit| has_units && unit.contains(&Status::Required)) {
            unit.iter_mut().filter(|own| **own == Status::Free).for_each(|own| *own = Status::InRequiredUnit);
        }
        let mut share = |of: usize| rng.random_range(1..=of * 2 / 3) as f64 / of as f64;
        let supply = Supply {
            per_person: (has_budget || has_costs || !(has_sites || by_option)).then(|| share(PEOPLE)),
            treated: Some(share(PEOPLE)).filter(|_| has_costs && seed.is_multiple_of(5)),
            by_option: (0..options).filter(|_| by_option).map(|_| share(18)).collect(),
            by_site: (0..3).filter(|_| has_sites).map(|_| share(PEOPLE / 3)).collect(),
            sites_count_people: has_costs && has_sites && seed.is_multiple_of(3),
        };
        Table {
            costs: has_costs.then_some(costs),
            sampling: if has_weights { weighted } else { Sampling::uniform(PEOPLE) },
            sites: (0..PEOPLE).filter(|_| has_sites).map(|row| (row / UNIT % 3) as u32).collect(),
            units: (0..PEOPLE).filter(|_| has_units).map(|row| (row / UNIT) as u32).collect(),
            terms: Terms { supply, max_gap: Some([0.0, 0.05, 0.15][seed as usize % 3]), strict, percentiles: false },
            groups,
            group_count,
            benefits,
            counterfactual,
            status,
            priorities,
        }
    }

    fn menu(&self) -> Menu<'_> {
        let groups = Membership::Many { indices: &self.groups, count: self.group_count };
        let menu = Menu::new(groups, self.benefits.iter().map(Vec::as_slice).collect(), &self.sampling).unwrap();
        let limits =
            Limits { status: &self.status, sites: &self.sites, units: &self.units, priorities: &self.priorities };
        menu.with_costs(self.costs.as_ref())
            .unwrap()
            .with_counterfactual(&self.counterfactual)
            .unwrap()
            .with_limits(limits)
            .unwrap()
    }

    fn options(&self) -> std::ops::Range<usize> {
        0..self.benefits.len()
    }

    fn cost(&self, option: usize, row: usize) -> f64 {
        self.costs.as_ref().map_or(1.0, |costs| costs.of(option, row))
    }

    fn weight(&self, row: usize) -> f64 {
        self.sampling.weight(row) / PEOPLE as f64
    }

    fn is(&self, row: usize, wanted: &[Status]) -> bool {
        self.status.get(row).is_some_and(|own| wanted.contains(own))
    }

    fn is_required(&self, row: usize) -> bool {
        self.is(row, &[Status::Required, Status::InRequiredUnit])
    }

    /// The sets of eligible people who get one decision.
    fn parties(&self) -> Vec<Vec<usize>> {
        let rows = Vec::from_iter(0..PEOPLE);
        let eligible =
            |rows: &[usize]| Vec::from_iter(rows.iter().copied().filter(|&row| !self.is(row, &[Status::Ineligible])));
        rows.chunks(if self.units.is_empty() { 1 } else { UNIT })
            .map(eligible)
            .filter(|party| !party.is_empty())
            .collect()
    }

    fn limits(&self) -> Vec<Limit> {
        let Supply { per_person, treated, by_option, by_site, sites_count_people } = &self.terms.supply;
        let on_all = |is_money, most| Limit { site: None, option: None, is_money, most };
        let mut all = Vec::from_iter(
            per_person.map(|most| on_all(true, most)).into_iter().chain(treated.map(|most| on_all(false, most))),
        );
        all.extend(
            by_option.iter().enumerate().map(|(option, &most)| Limit { option: Some(option), ..on_all(false, most) }),
        );
        for (site, share) in (0..).zip(by_site) {
            let size: f64 = (0..PEOPLE).filter(|&row| self.sites[row] == site).map(|row| self.weight(row)).sum();
            all.push(Limit { site: Some(site), ..on_all(!sites_count_people, share * size) });
        }
        all
    }

    fn uses(&self, limit: &Limit, option: usize, row: usize) -> f64 {
        let counts =
            limit.site.is_none_or(|site| self.sites[row] == site) && limit.option.is_none_or(|own| own == option);
        f64::from(counts) * self.weight(row) * if limit.is_money { self.cost(option, row) } else { 1.0 }
    }

    fn worth(&self, benefits: &[Vec<f64>], option: usize, row: usize) -> f64 {
        self.weight(row) * benefits[option][row] * self.priorities.get(row).unwrap_or(&1.0)
    }

    /// A value per member of a group.
    fn in_group(&self, group: usize, row: usize, value: f64) -> f64 {
        let size: f64 =
            (0..PEOPLE).filter(|&row| usize::from(self.groups[row]) == group).map(|row| self.weight(row)).sum();
        f64::from(usize::from(self.groups[row]) == group) * value / size
    }

    fn total(&self, chances: &[Vec<f64>], value: impl Fn(usize, usize) -> f64) -> f64 {
        self.options().map(|option| (0..PEOPLE).map(|row| chances[option][row] * value(option, row)).sum::<f64>()).sum()
    }

    /// A party's worth and cost for each option that it may get: one that helps, and that no cheaper one beats.
    fn choices(&self, benefits: &[Vec<f64>], party: &[usize]) -> Vec<(usize, f64, f64)> {
        let sum = |value: &dyn Fn(usize) -> f64| party.iter().map(|&row| value(row)).sum::<f64>();
        let of_option = |option| {
            (
                option,
                sum(&|row| self.worth(benefits, option, row)),
                sum(&|row| self.weight(row) * self.cost(option, row)),
            )
        };
        let all =
            Vec::from_iter(self.options().map(of_option).filter(|own| own.1 > 1e-12 || self.is_required(party[0])));
        let is_beaten =
            |own: &(usize, f64, f64)| all.iter().any(|other| other.2 < own.2 - 1e-12 && other.1 >= own.1 - 1e-12);
        all.iter().copied().filter(|own| !self.terms.supply.by_option.is_empty() || !is_beaten(own)).collect()
    }
}

/// The supply, the eligibility and the units, with more rows to be added.
struct Programme<'a> {
    table: &'a Table,
    problem: Problem,
    chances: Vec<(Variable, usize, Vec<usize>)>,
}

impl<'a> Programme<'a> {
    fn new(table: &'a Table, benefits: &[Vec<f64>], counts_gain: bool) -> Programme<'a> {
        let mut programme =
            Programme { table, problem: Problem::new(OptimizationDirection::Maximize), chances: Vec::new() };
        for party in table.parties() {
            let mut own = Vec::new();
            for (option, worth, _) in table.choices(benefits, &party) {
                let chance = programme.problem.add_var(worth * f64::from(counts_gain), (0.0, 1.0));
                programme.chances.push((chance, option, party.clone()));
                own.push((chance, 1.0));
            }
            programme.problem.add_constraint(own, if table.is_required(party[0]) { Eq } else { Le }, 1.0);
        }
        for limit in table.limits() {
            programme.problem.add_constraint(
                programme.sum(|option, row| table.uses(&limit, option, row)),
                Le,
                limit.most,
            );
        }
        programme
    }

    fn sum(&self, value: impl Fn(usize, usize) -> f64) -> Vec<(Variable, f64)> {
        self.chances
            .iter()
            .map(|(chance, option, party)| (*chance, party.iter().map(|&row| value(*option, row)).sum()))
            .collect()
    }

    fn spending(&self, group: usize) -> Vec<(Variable, f64)> {
        self.sum(|option, row| self.table.in_group(group, row, self.table.weight(row) * self.table.cost(option, row)))
    }

    fn gain(&self, group: usize) -> Vec<(Variable, f64)> {
        self.sum(|option, row| self.table.in_group(group, row, self.table.worth(&self.table.benefits, option, row)))
    }

    fn best(&self) -> Option<f64> {
        self.problem.solve().ok().map(|solution| solution.objective())
    }
}

/// Tries every set of groups that may lie under the floor because each of their members has their best option.
fn best_within_cap(table: &Table) -> Option<f64> {
    let mut full = vec![0.0; table.group_count];
    for party in table.parties() {
        let choices = table.choices(&table.benefits, &party).into_iter();
        let best = choices.reduce(|best, own| {
            if (own.1 - 1e-12, -own.2) > (best.1, -best.2) || (own.1 > best.1 - 1e-12 && own.2 < best.2) {
                own
            } else {
                best
            }
        });
        for (group, full) in full.iter_mut().enumerate() {
            let spent = |option| {
                party.iter().map(|&row| table.in_group(group, row, table.weight(row) * table.cost(option, row))).sum()
            };
            *full += best.map_or(0.0, |(option, ..)| spent(option));
        }
    }
    let with_sated = |sated: u32| {
        let mut programme = Programme::new(table, &table.benefits, true);
        let floor = programme.problem.add_var(0.0, (0.0, 10.0));
        for (group, full) in full.iter().enumerate() {
            let over_floor = [programme.spending(group), vec![(floor, -1.0)]].concat();
            programme.problem.add_constraint(&over_floor, Le, table.terms.max_gap?);
            match sated >> group & 1 {
                1 => programme.problem.add_constraint(programme.spending(group), Ge, full - 1e-10),
                _ => programme.problem.add_constraint(&over_floor, Ge, 0.0),
            }
        }
        programme.best()
    };
    (0..if table.terms.strict { 1 } else { 1 << table.group_count }).filter_map(with_sated).reduce(f64::max)
}

/// Each group's gain when the least is raised first. A group is held once it cannot pass the level alone.
fn leximin(table: &Table) -> Vec<f64> {
    let mut levels: Vec<Option<f64>> = vec![None; table.group_count];
    let highest = |levels: &[Option<f64>], rising: &[usize], others: f64| {
        let mut programme = Programme::new(table, &table.benefits, false);
        let level = programme.problem.add_var(1.0, (-100.0, 100.0));
        for (group, held) in levels.iter().enumerate() {
            match rising.contains(&group) {
                true => {
                    programme.problem.add_constraint([programme.gain(group), vec![(level, -1.0)]].concat(), Ge, 0.0)
                }
                false => programme.problem.add_constraint(programme.gain(group), Ge, held.unwrap_or(others) - 1e-10),
            }
        }
        programme.best().unwrap()
    };
    while levels.contains(&None) {
        let rising = Vec::from_iter((0..levels.len()).filter(|&group| levels[group].is_none()));
        let level = highest(&levels, &rising, 0.0);
        let held = Vec::from_iter(rising.into_iter().filter(|&group| highest(&levels, &[group], level) < level + 1e-7));
        assert!(!held.is_empty());
        held.into_iter().for_each(|group| levels[group] = Some(level));
    }
    levels.into_iter().flatten().collect()
}

#[track_caller]
fn assert_keeps_every_limit(table: &Table, chances: &[Vec<f64>], counts_amounts: bool, seed: u64) {
    for limit in table.limits().iter().filter(|_| counts_amounts) {
        assert!(table.total(chances, |option, row| table.uses(limit, option, row)) <= limit.most + 1e-8, "seed {seed}");
    }
    for row in 0..PEOPLE {
        let any: f64 = chances.iter().map(|own| own[row]).sum();
        assert!(any <= 1.0 + 1e-8 && (any > 1.0 - 1e-8 || !table.is_required(row)), "seed {seed}");
        assert!(any == 0.0 || !table.is(row, &[Status::Ineligible]), "seed {seed}");
    }
    for party in table.parties() {
        assert!(chances.iter().all(|own| party.iter().all(|&row| own[row] == own[party[0]])), "seed {seed}");
    }
}

#[test]
fn every_mix_of_limits_equals_a_linear_programme() {
    let (mut impossible, mut out_of_reach, mut bound) = (0, 0, 0);
    for seed in 0..900 {
        let table = Table::new(seed);
        let (menu, best) = (table.menu(), Programme::new(&table, &table.benefits, true).best());
        let built = match table.terms.allot(&[Recipe::BF, Recipe::CF, MM], &menu) {
            Err(Error::Shortfall(_)) if best.is_none() => {
                impossible += 1;
                continue;
            }
            built => built.unwrap(),
        };
        let gain = |benefits: &[Vec<f64>], chances: &[Vec<f64>]| {
            table.total(chances, |option, row| table.worth(benefits, option, row))
        };
        let check = |found: f64, expected: f64, name: &str| {
            assert!((found - expected).abs() < 1e-6, "{name}, seed {seed}: {found} for {expected}")
        };
        let [bf, cf, mm] = [0, 1, 2].map(|at| &built.policies[at].chances);
        check(gain(&table.benefits, bf), best.unwrap(), "bf");
        let moved = Vec::from_iter(table.counterfactual.iter().map(Counterfactual::benefits));
        if built.scarce {
            check(gain(&moved, cf), Programme::new(&table, &moved, true).best().unwrap(), "cf");
            for (group, level) in leximin(&table).into_iter().enumerate() {
                check(
                    table
                        .total(mm, |option, row| table.in_group(group, row, table.worth(&table.benefits, option, row))),
                    level,
                    "mm",
                );
            }
        }
        built.policies.iter().for_each(|policy| assert_keeps_every_limit(&table, &policy.chances, true, seed));

        match (table.terms.allot(&[Recipe::UT], &menu), best_within_cap(&table)) {
            (Ok(built), Some(expected)) => {
                check(gain(&table.benefits, &built.policies[0].chances), expected, "ut");
                assert_keeps_every_limit(&table, &built.policies[0].chances, true, seed);
                bound += usize::from(expected < best.unwrap() - 1e-6);
            }
            (Ok(built), None) => assert!(built.policies[0].misses_cap && !table.terms.strict, "seed {seed}"),
            (Err(Error::CapOutOfReach(_)), None) => out_of_reach += 1,
            (Err(error), _) => panic!("seed {seed}: {error}"),
        }
    }
    assert!((20..300).contains(&impossible) && out_of_reach > 5 && bound > 300, "{impossible} {out_of_reach} {bound}");
}

fn every_recipe(table: &Table) -> [Recipe; 5] {
    let costs =
        Vec::from_iter(table.options().filter(|_| table.costs.is_some()).map(|option| 1.0 + option as f64 / 4.0));
    let lottery = Score::Average { benefits: table.options().map(|option| 1.0 + option as f64).collect(), costs };
    let graded = Recipe::new("graded", Score::Benefit, Sharing::Graded { error: 0.5 });
    [Recipe::BF, Recipe::UT, MM, Recipe::new("lottery", lottery, Sharing::OneThreshold), graded]
}

#[test]
fn every_draw_keeps_every_limit() {
    let (mut drawn, mut refused) = (0, 0);
    for seed in 0..400 {
        let mut table = Table::new(seed);
        table.terms.percentiles = seed % 7 == 0;
        let menu = table.menu();
        for recipe in every_recipe(&table) {
            let Ok(built) = table.terms.allot(&[recipe], &menu) else { continue };
            let chances = &built.policies[0].chances;
            assert_keeps_every_limit(&table, chances, true, seed);
            for lot in 0..5 {
                match table.terms.draw(&menu, chances, Seed::new(lot)) {
                    Ok(decisions) => assert_keeps_every_limit(
                        &table,
                        &decisions.as_chances(),
                        table.sampling.weights().is_none(),
                        seed,
                    ),
                    // Only a unit or a cost can be too large for what is left.
                    Err(_) if !table.units.is_empty() || table.costs.is_some() => refused += 1,
                    Err(error) => panic!("seed {seed}: {error}"),
                }
                drawn += 1;
            }
        }
    }
    assert!(drawn > 7_000 && refused * 50 < drawn, "{refused} of {drawn}");
}

#[test]
fn where_limits_count_people_the_draw_keeps_every_chance() {
    const DRAWS: u64 = 2_000;
    let counts_people =
        |table: &Table| table.costs.is_none() && table.units.is_empty() && table.sampling.weights().is_none();
    let crosses = |table: &Table| !table.sites.is_empty() && table.terms.supply.by_option.len() > 1;
    for table in (0..).map(Table::new).filter(|table| counts_people(table) && crosses(table)).take(8) {
        let menu = table.menu();
        for policy in table.terms.allot(&every_recipe(&table), &menu).map_or(Vec::new(), |built| built.policies) {
            let draws: Vec<Received> =
                (0..DRAWS).map(|lot| table.terms.draw(&menu, &policy.chances, Seed::new(lot)).unwrap()).collect();
            for (option, row) in table.options().flat_map(|option| (0..PEOPLE).map(move |row| (option, row))) {
                let (chance, got) =
                    (policy.chances[option][row], draws.iter().filter(|own| own.of(row) == Some(option)).count());
                assert_near(
                    got as f64 / DRAWS as f64,
                    chance,
                    5.0 * (chance * (1.0 - chance) / DRAWS as f64).sqrt() + 1e-3,
                );
            }
        }
    }
}

#[test]
fn a_saved_rule_gives_the_same_chances() {
    for seed in 0..60 {
        let table = Table::new(seed);
        for policy in table.terms.allot(&every_recipe(&table), &table.menu()).map_or(Vec::new(), |built| built.policies)
        {
            let read: benefair_policy::Rule =
                serde_json::from_str(&serde_json::to_string(&policy.rule).unwrap()).unwrap();
            assert_eq!(read.chances(&table.menu()).unwrap(), policy.chances, "seed {seed}");
        }
    }
}
