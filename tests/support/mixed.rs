//! Cohorts with a known answer, whose features switch on independently. Each feature confounds in its own way, and
//! through the others: a site sways who is treated, with which option, and who is then lost.

use super::dice::{Dice, logistic};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Feature {
    Groups,
    Options,
    Doses,
    Costs,
    Weights,
    Clusters,
    Sites,
    Known,
    Missing,
    Censored,
    Binary,
    Rare,
    Skewed,
    Cap,
    MaxMin,
    Places,
    Limited,
    ByHand,
    InTurn,
    Eligible,
    PlacesBy,
    Units,
    Priority,
    Also,
    Gamma,
    TakeUp,
    /// Take-up, with a budget of what is used.
    Used,
}

use Feature::*;

const SITES: usize = 40;
const HORIZON: f64 = 365.0;

impl Feature {
    pub(crate) const ALL: [Feature; 27] = [
        Groups, Options, Doses, Costs, Weights, Clusters, Sites, Known, Missing, Censored, Binary, Rare, Skewed, Cap,
        MaxMin, Places, Limited, ByHand, InTurn, Eligible, PlacesBy, Units, Priority, Also, Gamma, TakeUp, Used,
    ];

    /// Every two that one table can have. It has one kind of decision and one kind of outcome.
    pub(crate) fn pairs() -> Vec<[Feature; 2]> {
        let kinds: [&[Feature]; 3] = [&[Options, Doses], &[TakeUp, Used], &[Censored, Binary, Rare, Skewed]];
        let with_later =
            |(at, &first): (usize, &Feature)| Feature::ALL[at + 1..].iter().map(move |&second| [first, second]);
        let clashes = |pair: &[Feature; 2]| kinds.iter().any(|kind| pair.iter().all(|own| kind.contains(own)));
        Feature::ALL.iter().enumerate().flat_map(with_later).filter(|pair| !clashes(pair)).collect()
    }
}

pub(crate) struct Mixed<'a> {
    pub(crate) features: &'a [Feature],
    pub(crate) rows: usize,
    pub(crate) seed: u64,
}

/// What is so of someone before the decision.
struct Person {
    group: usize,
    age: f64,
    severity: f64,
    site: usize,
    /// The site's, if sites differ in whom they treat.
    quality: f64,
    /// A trial's second wave, and a stratum that was sampled thinly. Both have more to gain, and neither is a covariate.
    is_late: bool,
    weight: f64,
    /// Some if a rule decided for them, and then whether they were treated.
    fixed: Option<bool>,
    /// Their outlook without treatment.
    index: f64,
}

impl Mixed<'_> {
    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    pub(crate) fn options(&self) -> usize {
        if self.has(Options) || self.has(Doses) || self.has(Places) { 2 } else { 1 }
    }

    /// Whether the budget is an amount to spend.
    pub(crate) fn is_spent(&self) -> bool {
        self.has(Costs) || self.has(Used)
    }

    fn person(&self, row: usize) -> Person {
        let (dice, site) = (Dice(self.seed), row / 6 % SITES);
        let group = row % if self.has(Groups) { 3 } else { 2 };
        let (age, severity) = (dice.normal(row, 0), dice.normal(row, 1) + 0.3 * group as f64);
        let of_site = dice.normal(site, 2);
        let quality = if self.has(Sites) { of_site } else { 0.0 };
        let is_late = self.has(Known) && dice.uniform(row, 3) < 0.5;
        let weight = if self.has(Weights) && dice.uniform(row, 4) < 0.3 { 3.0 } else { 1.0 };
        let shared = if self.has(Sites) || self.has(Clusters) { 0.6 * of_site } else { 0.0 };
        let index = shared - 0.5 * severity + 0.2 * age + 0.4 * f64::from(is_late);
        let fixed = if age > 1.0 { Some(false) } else { (dice.uniform(row / 6, 5) < 0.04).then_some(true) };
        Person {
            group,
            age,
            severity,
            site,
            quality,
            is_late,
            weight,
            fixed: fixed.filter(|_| self.has(Eligible)),
            index,
        }
    }

    /// The chances of the first option and the second.
    fn chances(&self, person: &Person) -> [f64; 2] {
        let Person { severity, quality, .. } = person;
        let (treated, first) = match (self.has(Known), person.is_late) {
            (true, true) => (0.7, 0.3),
            (true, false) => (0.4, 0.7),
            _ => (logistic(0.5 * severity + 0.6 * quality), logistic(0.7 * quality - 0.4 * severity)),
        };
        let treated = person.fixed.map_or(treated, f64::from);
        if self.options() == 1 { [treated, 0.0] } else { [treated * first, treated * (1.0 - first)] }
    }

    fn index(person: &Person, option: Option<usize>) -> f64 {
        let more = 0.4 * f64::from(person.is_late) + 0.2 * (person.weight - 1.0);
        person.index + option.map_or(0.0, |option| [0.5, 0.2][option] + [0.3, -0.2][option] * person.severity + more)
    }

    fn mean_outcome(&self, index: f64) -> f64 {
        match () {
            () if self.has(Censored) => (-HORIZON / Mixed::mean_time(index)).exp(),
            () if self.has(Binary) => logistic(index),
            () if self.has(Rare) => logistic(index - 3.0),
            () if self.has(Skewed) => (0.5 * index).exp(),
            () => index,
        }
    }

    fn mean_time(index: f64) -> f64 {
        500.0 * index.exp()
    }

    /// The true gain per person, among those whom the rows stand for, when each row has `chance(option, row)`. Those for
    /// whom a rule decides add nothing.
    pub(crate) fn gain(&self, chance: impl Fn(usize, usize) -> f64) -> f64 {
        let (mut total, mut weight) = (0.0, 0.0);
        for row in 0..self.rows {
            let person = self.person(row);
            let outcome = |option| self.mean_outcome(Mixed::index(&person, option));
            let gain = |option: usize| chance(option, row) * (outcome(Some(option)) - outcome(None));
            total += f64::from(person.fixed.is_none()) * person.weight * (0..self.options()).map(gain).sum::<f64>();
            weight += person.weight;
        }
        total / weight
    }

    /// Each option's average benefit, among those for whom no rule decides.
    pub(crate) fn truth(&self) -> Vec<f64> {
        let weight = |counts: fn(&Person) -> bool| {
            (0..self.rows).map(|row| self.person(row)).filter(counts).map(|own| own.weight).sum::<f64>()
        };
        let free = weight(|own| own.fixed.is_none()) / weight(|_| true);
        (0..self.options()).map(|own| self.gain(|option, _| f64::from(option == own)) / free).collect()
    }

    pub(crate) fn csv(&self) -> String {
        let rows = (0..self.rows).map(|row| self.row(row).join(",") + "\n");
        "id,grp,age,sev,site,w,pa,pb,fee,d,y,days,may,must,region,class,harm,took\n".to_owned()
            + &String::from_iter(rows)
    }

    fn row(&self, row: usize) -> Vec<String> {
        let (person, dice) = (self.person(row), Dice(self.seed).others());
        let ([first, second], lot) = (self.chances(&person), dice.uniform(row, 0));
        let option = [first, first + second].iter().position(|&reach| lot < reach);
        let decision = match option.map_or(0, |option| option + 1) {
            arm if self.has(Doses) => (10.0 * (arm as f64 + 0.9 * dice.uniform(row, 1))).to_string(),
            arm if self.options() > 1 => ["none", "a", "b"][arm].to_owned(),
            arm => arm.to_string(),
        };
        // The worst sites lose their treated patients, and everywhere the sicker are lost.
        let staying = person.quality * f64::from(option.is_some()) * 0.7 - 0.4 * person.severity;
        let (index, luck) = (Mixed::index(&person, option), dice.uniform(row, 2));
        let (event, end) = (-luck.ln() * Mixed::mean_time(index), -dice.uniform(row, 3).ln() * 1200.0 * staying.exp());
        let outcome = match self.mean_outcome(index) {
            _ if self.has(Censored) => f64::from(event <= end),
            chance if self.has(Binary) || self.has(Rare) => f64::from(luck < chance),
            mean if self.has(Skewed) => mean * (0.8 * dice.normal(row, 2) - 0.32).exp(),
            mean => mean + dice.normal(row, 2),
        };
        let is_recorded = !self.has(Missing) || dice.uniform(row, 4) < logistic(1.5 + staying);
        let recorded =
            [outcome, event.min(end)].map(|value| if is_recorded { value.to_string() } else { String::new() });

        let Person { group, age, severity, site, weight, fixed, .. } = person;
        let harm = f64::from(option.is_some()) * 0.2 * (1.0 + age) + 0.3 * severity + 0.5 * dice.normal(row, 6);
        let took = dice.uniform(row, 7) < 0.1 + f64::from(option.is_some()) * 0.85 * logistic(1.0 + age);
        let limits = [usize::from(fixed != Some(false)), usize::from(fixed == Some(true)), site % 4, row / 6]
            .map(|own| own.to_string());
        let mut cells =
            vec![format!("p{row}"), format!("g{group}"), age.to_string(), severity.to_string(), format!("s{site}")];
        cells.extend([weight, first, second, 0.5 + 2.0 * dice.uniform(row, 5)].map(|value| value.to_string()));
        cells
            .into_iter()
            .chain([decision])
            .chain(recorded)
            .chain(limits)
            .chain([harm, f64::from(took)].map(|own| own.to_string()))
            .collect()
    }

    /// The settings of a study of [`Mixed::csv`]. The limit is 30% of people, 0.4 to spend on each, or a tenth for each option.
    pub(crate) fn flags(&self) -> String {
        let (has, is_several) = (|feature| self.has(feature), self.options() > 1);
        let is_spent = self.is_spent();
        let places = format!("--places {0},{0}", self.rows / 10);
        let added = [(ByHand, "tree,points"), (InTurn, "need")].into_iter().filter(|own| has(own.0));
        let add = format!("--add {}", Vec::from_iter(added.map(|own| own.1)).join(","));
        let flags = [
            (true, "--id id --protected grp --reference g0 --mediators sev --decision d"),
            (true, if has(Sites) { "--confounders age,site" } else { "--confounders age" }),
            (true, if has(Censored) { "--time days --event y --horizon 365" } else { "--outcome y" }),
            (has(Doses), "--doses 10,20"),
            (is_several && !has(Doses), "--untreated none --options a,b"),
            (has(Costs), if is_several { "--cost fee,1" } else { "--cost fee" }),
            (has(Places), &places),
            (!has(Places) || is_spent, if is_spent { "--spend-per-person 0.4" } else { "--budget 30%" }),
            (has(Weights), "--weights w"),
            (has(Clusters), "--cluster site"),
            (has(Known), if is_several { "--propensity pa,pb" } else { "--propensity pa" }),
            (has(Missing), "--missing-outcomes adjust"),
            (has(Cap), if is_spent { "--max-spend-gap 0.02 --strict-gap" } else { "--max-gap 2% --strict-gap" }),
            (has(MaxMin), "--maxmin"),
            (has(Limited), "--decide-by sev"),
            (has(ByHand), "--blind --depth 2"),
            (has(InTurn), "--compare age:low"),
            (has(ByHand) || has(InTurn), &add),
            (has(Eligible), "--eligible may --required must"),
            (has(PlacesBy), "--places-by region"),
            (has(Units), "--unit class"),
            (has(Priority), "--priority need=3"),
            (has(Also), "--also harm=-0.2"),
            (has(Gamma), "--gamma 1.3"),
            (has(TakeUp) || has(Used), "--take-up took"),
        ];
        Vec::from_iter(flags.into_iter().filter_map(|(is_on, flag)| is_on.then_some(flag))).join(" ")
    }
}
