//! Builds every policy for a menu: for everyone, or within each fold.

use benefair_cohort::{Folds, Received, Seed};
use serde::{Deserialize, Serialize};

use crate::by_places::Applicants;
use crate::cap::Cap;
use crate::causally_fair::Population;
use crate::crowd::Listed;
use crate::draw::{self, Ceiling};
use crate::{Chances, Error, Menu, Rule, rule};

/// What there is to share out.
#[derive(Debug, Clone, PartialEq)]
pub enum Supply {
    /// The mean spending allowed. Without costs, that is the share of people who can be treated.
    PerPerson(f64),
    /// Each option's places, as a share of the people.
    Places(Vec<f64>),
}

/// The settings of an allocation.
#[derive(Debug, Clone, PartialEq)]
pub struct Terms {
    /// The budget.
    pub supply: Supply,
    /// The cap on the spread of the groups' spending per person under `ut`. Without one, it is the spread under `cf`.
    pub max_gap: Option<f64>,
    /// Whether `ut` leaves budget unspent rather than miss its cap.
    pub strict: bool,
    /// Whether benefits in one percentile count as equal. Options that have their own places cannot do this.
    pub percentiles: bool,
    /// Whether to build `mm`. Options that have their own places cannot do this.
    pub max_min: bool,
}

/// One value for each policy that was built.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the fields are the policies' names")]
pub struct Each<T> {
    pub bf: T,
    pub cf: Option<T>,
    pub ut: Option<T>,
    pub mm: Option<T>,
}

/// A rule, and the chances that it gives the people of a menu.
#[derive(Debug, Clone, PartialEq)]
pub struct Allotment {
    /// The rule.
    pub rule: Rule,
    /// The chances.
    pub chances: Chances,
}

/// The policies for one menu.
#[derive(Debug, Clone, PartialEq)]
pub struct Allotments {
    /// The terms, with the cap that `ut` worked to.
    pub terms: Terms,
    /// Whether the budget falls short of what would do good. If not, no pathway is removed.
    pub scarce: bool,
    /// Whether `ut` misses its cap, because a group behind has nobody left who would benefit.
    pub gap_above_cap: bool,
    /// The policies.
    pub policies: Each<Allotment>,
}

/// People who share one supply.
pub(crate) enum Sharers<'a> {
    OfBudget(Population<Listed<'a>>),
    OfPlaces(Applicants<'a>),
}

impl Sharers<'_> {
    pub(crate) fn bf(&self) -> Rule {
        match self {
            Sharers::OfBudget(people) => people.bf(),
            Sharers::OfPlaces(people) => people.bf(),
        }
    }

    pub(crate) fn cf(&self) -> Option<Rule> {
        match self {
            Sharers::OfBudget(people) => people.cf(),
            Sharers::OfPlaces(people) => people.cf(),
        }
    }

    pub(crate) fn ut(&self, cap: Cap) -> Rule {
        match self {
            Sharers::OfBudget(people) => people.ut(cap),
            Sharers::OfPlaces(people) => people.ut(cap),
        }
    }

    fn mm(&self) -> Option<Rule> {
        if let Sharers::OfBudget(people) = self { Some(people.mm()) } else { None }
    }

    fn is_scarce(&self) -> bool {
        match self {
            Sharers::OfBudget(people) => people.is_scarce(),
            Sharers::OfPlaces(people) => people.is_scarce(),
        }
    }
}

impl Terms {
    /// Builds every policy that the menu and the terms allow.
    pub fn allot(&self, menu: &Menu) -> Result<Allotments, Error> {
        self.check(menu)?;
        let allot = |rule: Rule| Ok::<_, Error>(Allotment { chances: rule.chances(menu)?, rule });
        let everyone = self.sharers(menu, None);
        let bf = allot(everyone.bf())?;
        let cf = everyone.cf().map(allot).transpose()?;
        // Step 5 of Algorithm 3: unless a cap is given, it is the gap under `cf`.
        let max_gap = self.max_gap.or_else(|| cf.as_ref().map(|cf| menu.spread(&cf.chances)));
        let terms = Terms { max_gap, ..self.clone() };
        let cap = terms.cap(menu);
        if self.strict && cap.is_none() {
            return Err(Error::NoCap);
        }
        let ut = cap.map(|cap| allot(everyone.ut(cap))).transpose()?;
        let mm = self.max_min.then(|| everyone.mm()).flatten().map(allot).transpose()?;
        let gap_above_cap =
            ut.as_ref().zip(cap).is_some_and(|(ut, cap)| menu.spread(&ut.chances) > cap.gap + 2.0 * cap.slack);
        Ok(Allotments { terms, scarce: everyone.is_scarce(), gap_above_cap, policies: Each { bf, cf, ut, mm } })
    }

    /// Turns chances into decisions. Without weights the draw never passes the money or any option's places.
    pub fn draw(&self, menu: &Menu, chances: &[Vec<f64>], seed: Seed) -> Received {
        let ceiling = match &self.supply {
            _ if menu.sampling.weights().is_some() => Ceiling::None,
            Supply::PerPerson(money) if menu.has_costs() => Ceiling::Money(money * menu.people() as f64),
            Supply::PerPerson(share) => Ceiling::People(whole_places(*share, menu.people())),
            Supply::Places(shares) => {
                Ceiling::Places(shares.iter().map(|&share| whole_places(share, menu.people())).collect())
            }
        };
        draw::draw(menu, chances, &ceiling, seed)
    }

    fn check(&self, menu: &Menu) -> Result<(), Error> {
        let most = if menu.has_costs() { f64::MAX } else { 1.0 };
        match (&self.supply, self.max_gap) {
            (_, Some(gap)) if !(0.0..=most).contains(&gap) => Err(Error::Cap(gap)),
            (Supply::PerPerson(amount), _) if !(0.0..=most).contains(amount) => Err(Error::Budget(amount.to_string())),
            (Supply::Places(places), _) if places.len() != menu.options() => {
                Err(Error::Options { found: places.len(), options: menu.options() })
            }
            (Supply::Places(_), _) if menu.has_costs() || self.percentiles || self.max_min => Err(Error::OwnPlaces),
            _ => Ok(()),
        }
    }

    pub(crate) fn sharers<'a>(&self, menu: &'a Menu<'a>, rows: Option<&'a [usize]>) -> Sharers<'a> {
        match &self.supply {
            Supply::PerPerson(amount) => {
                Sharers::OfBudget(Population::new(Listed::new(menu, rows), *amount, self.percentiles))
            }
            Supply::Places(shares) => Sharers::OfPlaces(Applicants::new(menu, rows, shares)),
        }
    }

    pub(crate) fn cap(&self, menu: &Menu) -> Option<Cap> {
        self.max_gap.map(|gap| Cap::new(gap, self.strict, menu.full_cost()))
    }

    /// Rebuilds the `fitted` policies within each fold, from a menu of out-of-fold benefits.
    ///
    /// These are the chances to evaluate. One threshold over all folds would be biased, because it
    /// would favour the folds whose own outcomes were left out of an optimistic model.
    pub fn out_of_fold(&self, fitted: Each<&[Vec<f64>]>, menu: &Menu, folds: &Folds) -> Result<Each<Chances>, Error> {
        let rows = held_out(menu, folds)?;
        let sharers = folds.each(|fold| Ok::<_, Error>(self.sharers(menu, Some(&rows[fold]))))?;
        let rebuilt = |fitted: &[Vec<f64>], build: &(dyn Fn(&Sharers) -> Option<Rule> + Sync)| {
            match fitted {
                // A lottery for the only option has made no choice that could overfit.
                [chances] if chances.windows(2).all(|pair| pair[0] == pair[1]) => Ok(fitted.to_vec()),
                _ => within_folds(menu, folds, &sharers, build),
            }
        };
        let bf = rebuilt(fitted.bf, &|fold| Some(fold.bf()))?;
        let unless_bf = |own: Option<&[Vec<f64>]>, build: &(dyn Fn(&Sharers) -> Option<Rule> + Sync)| {
            own.map(|own| if own == fitted.bf { Ok(bf.clone()) } else { rebuilt(own, build) }).transpose()
        };
        let cap = self.cap(menu);
        let cf = unless_bf(fitted.cf, &|fold| fold.cf())?;
        let ut = unless_bf(fitted.ut, &|fold| Some(fold.ut(cap?)))?;
        let mm = unless_bf(fitted.mm, &|fold| fold.mm())?;
        Ok(Each { bf, cf, ut, mm })
    }
}

/// Each fold's rows.
pub(crate) fn held_out(menu: &Menu, folds: &Folds) -> Result<Vec<Vec<usize>>, Error> {
    benefair_cohort::Error::check_length("the fold", folds.rows(), menu.people())?;
    Ok((0..folds.count()).map(|fold| folds.held_out(fold)).collect())
}

/// Each person's chances under the rule that is built in their own fold.
pub(crate) fn within_folds(
    menu: &Menu,
    folds: &Folds,
    sharers: &[Sharers],
    build: &(dyn Fn(&Sharers) -> Option<Rule> + Sync),
) -> Result<Chances, Error> {
    let rules = folds.each(|fold| build(&sharers[fold]).ok_or(Error::NoCounterfactual))?;
    let under = |ranking| rule::chances(menu, ranking, |person| &rules[folds.of(person)]);
    let mut chances = under(rules[0].ranks_by)?;
    // `cf` ranks by the factual benefit in a fold where nothing is scarce.
    if let Some(other) = rules.iter().map(|rule| rule.ranks_by).find(|&ranking| ranking != rules[0].ranks_by) {
        for (chances, others) in chances.iter_mut().zip(under(other)?) {
            let theirs = (0..menu.people()).filter(|&person| rules[folds.of(person)].ranks_by == other);
            theirs.for_each(|person| chances[person] = others[person]);
        }
    }
    Ok(chances)
}

/// The whole places in a share of some people.
pub fn whole_places(share: f64, people: usize) -> usize {
    (share * people as f64 * (1.0 + 1e-12)) as usize
}

impl<T> Each<T> {
    /// Something of each policy.
    pub fn map<'a, U>(&'a self, mut of: impl FnMut(&'a T) -> U) -> Each<U> {
        let bf = of(&self.bf);
        let [cf, ut, mm] = [&self.cf, &self.ut, &self.mm].map(|policy| policy.as_ref().map(&mut of));
        Each { bf, cf, ut, mm }
    }

    /// Each value with its policy's name.
    pub fn named(&self) -> Each<(&'static str, &T)> {
        let [cf, ut, mm] =
            [("cf", &self.cf), ("ut", &self.ut), ("mm", &self.mm)].map(|(name, own)| Some((name, own.as_ref()?)));
        Each { bf: ("bf", &self.bf), cf, ut, mm }
    }

    /// Each policy's name and value.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &T)> {
        let Each { bf, cf, ut, mm } = self.named();
        [Some(bf), cf, ut, mm].into_iter().flatten()
    }
}

impl<T, E> Each<Result<T, E>> {
    /// The values, or the first error.
    pub fn transpose(self) -> Result<Each<T>, E> {
        Ok(Each { bf: self.bf?, cf: self.cf.transpose()?, ut: self.ut.transpose()?, mm: self.mm.transpose()? })
    }
}
