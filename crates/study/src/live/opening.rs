//! From a policy, people like those expected and the user's settings, to a ledger's terms.

use benefair_policy::Menu;
use benefair_table::{Circumstances, Table, parse_moment};

use super::charter::{Charter, Values};
use super::learning::ALPHA;
use super::outlook::Outlook;
use super::pool::Lots;
use super::programme::Programme;
use super::sequence::half_width;
use super::stock::Totals;
use crate::deploy::apply::of_new_people;
use crate::deploy::drift::Drift;
use crate::deploy::saved::Contents;
use crate::error::refuse;
use crate::recipes::ADVISED;
use crate::results::{FORMAT, Opening, Warning};
use crate::settings::OBSERVED;
use crate::{Error, Job, SavedPolicy, Settings};

const FEWEST_LIKE: usize = 20;
const MOST_EXPECTED: usize = 1_000_000_000;
/// The columns of a table of decisions.
pub(super) const TAKEN: [&str; 7] = ["arrived", "benefit", "probability", "treated", "option", "missing", "reason"];

impl Programme {
    /// A new ledger's terms, from the settings of [`Job::Open`].
    pub fn open(policy: &SavedPolicy, like: &Table, settings: &Settings) -> Result<(Programme, Opening), Error> {
        let mut programme = Programme::new(policy, charter(&policy.0, like, settings)?)?;
        if programme.saved.schema.limits().unit.is_some() {
            return refuse(
                "a ledger decides one person at a time, so it cannot treat a `unit` whole; use `apply` on all the units at once",
            );
        }
        let mut warnings = programme.read_reference(like, settings)?;
        let (charter, totals) = (&programme.charter, Totals::default());
        let (mut pool, _) = programme.pool(None, 0)?;
        let look = |menu: &Menu, policy: Option<benefair_policy::Allotment>, is_harmed: &[bool]| {
            let chances = policy.map_or(vec![vec![0.0; menu.people()]; menu.options()], |own| own.chances);
            Outlook::new(menu, &chances, &Lots::new(menu, &chances, is_harmed), charter.explore())
        };
        let outlook = programme.with_policy(&mut pool, &totals, (charter.expected() as f64 - 1.0, None), look)?;
        warnings.extend(programme.cautions(&outlook));
        crate::warnings::sort(&mut warnings);
        let (expected, compared) = (charter.expected() as f64, outlook.share_compared * charter.expected() as f64);
        let opening = Opening {
            format: FORMAT,
            policy: programme.policy().to_owned(),
            columns: [vec![charter.id.clone()], programme.saved.schema.columns()].concat(),
            recorded_columns: programme.recorded_columns().into_iter().map(|(name, _)| name).collect(),
            expect: charter.expected(),
            limits: programme.limits(&totals),
            explore: charter.explore(),
            cost_of_exploring: outlook.cost,
            share_compared: outlook.share_compared,
            trial_size: outlook.variance.map_or(0, |variance| (4.0 * compared / variance) as usize),
            margin: outlook.variance.map(|variance| variance.sqrt() * half_width(compared, expected, ALPHA)),
            warnings,
        };
        Ok((programme, opening))
    }

    /// Keeps an even sample of the people, and sets the sites and the limits by them all.
    fn read_reference(&mut self, like: &Table, settings: &Settings) -> Result<Vec<Warning>, Error> {
        self.saved.check_columns(like)?;
        let (schema, mut drift) = (&self.saved.schema, Drift::new(&self.saved.profiles));
        let (mut batches, mut rows, mut parts) = (like.batches(schema, None, None)?, Vec::new(), Vec::new());
        for batch in batches.by_ref() {
            let batch = batch?;
            drift.observe(&batch.as_written);
            rows.extend(batch.rows);
            parts.push(batch.circumstances);
        }
        if rows.len() < FEWEST_LIKE {
            return refuse(format!(
                "the table of people like those expected has {} with a group; give at least {FEWEST_LIKE}, and if you can some hundreds",
                rows.len()
            ));
        }
        let (sites, mut names) = (Circumstances::joined(&parts).sites.sorted(), self.saved.names());
        let mut shares = vec![0.0; sites.names.len()];
        sites.of.iter().for_each(|&site| shares[site as usize] += 1.0 / rows.len() as f64);
        names.sites = sites.names;
        let (has_costs, places_by) = (!schema.costs().is_empty(), schema.limits().places_by.as_deref());
        self.charter.quotas =
            self.rationing.limit.quotas(&mut names, (self.charter.expected(), &shares), has_costs, places_by)?;

        let inputs = self.inputs(|_| false);
        let (read, kept) =
            (like.transcribe(schema, None, &inputs), rows.len().min(Charter::pool_size(names.sites.len())));
        let columns = if inputs.is_empty() { Vec::new() } else { read?.columns };
        let person = |nth: usize| {
            // A step by the golden ratio within each stretch, so that no pattern in the rows' order is picked out.
            let (start, end) = (nth * rows.len() / kept, (nth + 1) * rows.len() / kept);
            let row = rows[start + ((nth as f64 * 0.618_034).fract() * (end - start) as f64) as usize];
            Values::from_iter(inputs.iter().zip(&columns).map(|((name, _), cells)| (name.clone(), cells[row].clone())))
        };
        (self.charter.reference, self.charter.sites) = ((0..kept).map(person).collect(), names.sites);
        Ok(of_new_people(&self.saved, &batches, &drift, &settings.keep_wild))
    }
}

/// The terms, as yet without the reference people or the limits.
fn charter(saved: &Contents, like: &Table, given: &Settings) -> Result<Charter, Error> {
    given.check_for(Job::Open)?;
    if !given.expect.is_some_and(|expect| (1..=MOST_EXPECTED).contains(&expect)) {
        return refuse(format!("say how many people are expected in all with `expect`, from 1 to {MOST_EXPECTED}"));
    }
    if given.explore.is_some_and(|share| !(0.0..=1.0).contains(&share)) {
        return refuse("`explore` must be from 0 to 1, such as 0.1 or 10%");
    }
    if given.follow_up.is_some_and(|days| days < 0.0) {
        return refuse("`follow-up` must be 0 days or more");
    }
    let policy = match given.policy.as_deref() {
        None | Some(ADVISED) => saved.advised().or_else(refuse)?,
        Some(name) => name,
    };
    let mut roles = saved.roles(&given.only(|key| OBSERVED.contains(&key))?)?;
    roles.decision.get_or_insert_with(|| "given".to_owned());
    roles.outcome = roles.outcome.or_else(|| roles.time.is_none().then(|| "outcome".to_owned()));
    if !roles.options.is_empty() && roles.untreated.is_empty() {
        roles.untreated.push("none".to_owned());
    }
    if roles.time.is_some() && (roles.event.is_none() || roles.horizon.is_none() || given.follow_up.is_none()) {
        return refuse(
            "the outcome is a time to an event, so give its `event` and `horizon` if the policy lacks them, and that horizon in days as `follow-up`",
        );
    }
    let id = given.id.clone().or_else(|| saved.id.clone()).unwrap_or_else(|| "id".to_owned());
    if TAKEN.contains(&id.as_str()) || saved.schema.columns().contains(&id) {
        return Err(Error::IdName(id));
    }
    let settings = Settings { policy: Some(policy.to_owned()), ..given.only(|key| !Job::Decide.uses(key))? };
    Ok(Charter {
        switched_off: given.switched_off.clone(),
        columns: saved
            .plan(&settings.only(|key| Job::Apply.uses(key))?)?
            .0
            .schema
            .columns()
            .into_iter()
            .filter(|name| like.has_column(name))
            .collect(),
        sites: Vec::new(),
        quotas: Vec::new(),
        period: period(given)?,
        reference: Vec::new(),
        settings,
        roles,
        id,
    })
}

/// A last day without a time counts whole.
fn period(given: &Settings) -> Result<Option<[f64; 2]>, Error> {
    let time = |key: &str, text: &str| {
        parse_moment(text).map_or_else(|| refuse(format!("`{key}` is {text:?}; write a date such as 2027-01-31")), Ok)
    };
    match (&given.from, &given.until) {
        (None, None) => Ok(None),
        (Some(from), Some(until)) => match [time("from", from)?, time("until", until)?] {
            [start, end] if end.fract() == 0.0 && start < end + 1.0 => Ok(Some([start, end + 1.0])),
            [start, end] if start < end => Ok(Some([start, end])),
            _ => refuse("`until` is before `from`; give the period's first day and its last"),
        },
        _ => refuse("give both `from` and `until`, or neither"),
    }
}
