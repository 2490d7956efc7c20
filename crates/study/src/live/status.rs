//! How a ledger stands.

use super::alarms;
use super::charter::Case;
use super::learning::{ALPHA, Evidence, Part};
use super::programme::Programme;
use super::stock::{Totals, by_kind, share_used};
use crate::deploy::drift::Drift;
use crate::results::{Answer, Answers, FORMAT, GroupStatus, Look, Named, Reasons, Recorded, Status, Warning};
use crate::settings::OBSERVED;
use crate::{Error, Job, warnings};

const LOOKS: usize = 24;
/// The group of those whose own was not given.
const UNKNOWN: &str = "(not given)";
const TOO_FEW: &str = "too few who could have been decided either way have an outcome that counts";

impl Programme {
    /// `cases` are all of them, in the order of their decisions, and `clock` is the time in days since 1970.
    pub fn status(&self, cases: &[Case], totals: &Totals, clock: f64) -> Result<Status, Error> {
        let (charter, limits, mut reasons) = (&self.charter, self.limits(totals), Reasons::default());
        let parts = self.parts(cases, clock.max(totals.latest[0]));
        let scores = self.scores(cases, &parts)?;
        let all = Evidence { scores: &scores, planned: charter.expected() as f64, alpha: ALPHA };
        let (by_group, drift) = (self.by_group(cases, all), self.drift(cases)?);
        let places =
            by_kind(&limits).into_iter().filter(|(is_money, _)| !is_money).map(|(_, sums)| sums.map(|own| own as i64));
        let [places, places_left] = [0, 1].map(|at| places.clone().map(|own| own[at]).min());
        let counted = |is_it: fn(&Part) -> bool| parts.iter().filter(|part| is_it(part)).count();
        let roles = self
            .whole
            .wording
            .put_in(charter.roles.only(|key| OBSERVED.contains(&key) || ["protected", "also"].contains(&key))?);
        let mut status = Status {
            format: FORMAT,
            policy: self.policy().to_owned(),
            settings: roles.under(
                &charter.settings.only(|key| !Job::Decide.uses(key) && !OBSERVED.contains(&key) && key != "seed")?,
            )?,
            arrivals: cases.len(),
            places: reasons.explain(places, "places", "no limit counts people"),
            places_left: reasons.explain(places_left, "places_left", "no limit counts people"),
            treated: by_group.values().map(|own| own.treated).sum(),
            overrides: by_group.values().map(|own| own.overrides).sum(),
            compared: counted(|part| matches!(part, Part::Compared(_))),
            without_lot: counted(|part| *part == Part::WithoutLot),
            too_soon: counted(|part| *part == Part::TooSoon),
            lacking_outcome: counted(|part| *part == Part::LacksOutcome),
            average_benefit: reasons.explain(all.average_benefit(), "average_benefit", TOO_FEW),
            gain: reasons.explain(all.gain(), "gain", TOO_FEW),
            predicted_gain: reasons.explain(all.predicted_gain(), "predicted_gain", TOO_FEW),
            gain_over_random: reasons.explain(all.gain_over_random(), "gain_over_random", TOO_FEW),
            shifts: drift.shifts(&self.saved.profiled()),
            history: self.history(cases, all),
            unavailable: Vec::new(),
            warnings: Vec::from_iter(drift.warning(&self.saved.profiled())),
            by_group,
            limits,
        };
        reasons.explain(
            status.by_group.values().try_for_each(|own| own.average_benefit.map(drop)),
            "by_group",
            TOO_FEW,
        );
        let gone = self.share_gone(
            if totals.is_stated { totals.latest[usize::from(cases.len() == 1)] } else { clock },
            cases.len(),
        );
        let refused = cases.iter().filter(|case| {
            case.entry.workings.is_required && case.entry.workings.assigned.is_none() && self.given(case).is_none()
        });
        let pace = alarms::off_pace(charter, totals, &status.limits, (gone, refused.count()));
        let found = [
            Vec::from_iter(alarms::stopped_working(all)),
            alarms::of_outcomes(&status),
            pace,
            alarms::unequal_overrides(&status),
        ];
        status.warnings.extend(found.into_iter().flatten().chain(self.of_early(totals.early)));
        warnings::sort(&mut status.warnings);
        Ok(Status { unavailable: reasons.0, ..status })
    }

    /// What to tell of a table's decisions, of which so many are `repeated`.
    pub fn answers(&self, decisions: Vec<Answer>, repeated: usize, totals: &Totals, warnings: Vec<Warning>) -> Answers {
        Answers { format: FORMAT, id: self.id().to_owned(), decisions, repeated, limits: self.limits(totals), warnings }
    }

    /// The same of some records.
    pub fn recorded(&self, counts: Recorded, totals: &Totals) -> Recorded {
        let limits = self.limits(totals);
        let mut warnings = Vec::from_iter(counts.warnings.into_iter().chain(alarms::overdrawn(&limits)));
        warnings::sort(&mut warnings);
        Recorded { format: FORMAT, warnings, limits, ..counts }
    }

    fn share_gone(&self, time: f64, arrivals: usize) -> f64 {
        self.charter.share_gone(time).unwrap_or((arrivals as f64 / self.charter.expected() as f64).min(1.0))
    }

    fn by_group(&self, cases: &[Case], all: Evidence) -> Named<GroupStatus> {
        let names = self.whole.names().groups;
        let mut groups = vec![GroupStatus::default(); names.len() + 1];
        for case in cases {
            let (assigned, given) = (case.entry.workings.assigned, self.given(case));
            let own = &mut groups[case.entry.workings.group.unwrap_or(names.len())];
            own.arrivals += 1;
            own.assigned += usize::from(assigned.is_some());
            own.treated += usize::from(given.is_some());
            own.overrides += usize::from(given != assigned);
            own.added += usize::from(assigned.is_none() && given.is_some());
            own.withheld += usize::from(assigned.is_some() && given.is_none());
        }
        for (group, own) in groups.iter_mut().enumerate() {
            let scores =
                Vec::from_iter(all.scores.iter().filter(|score| score.group.unwrap_or(names.len()) == group).copied());
            own.average_benefit =
                Evidence { scores: &scores, planned: all.planned / names.len() as f64, ..all }.average_benefit();
        }
        groups.pop_if(|unknown| unknown.arrivals == 0);
        names.into_iter().chain([UNKNOWN.to_owned()]).zip(groups).collect()
    }

    fn drift(&self, cases: &[Case]) -> Result<Drift<'_>, Error> {
        let mut drift = Drift::new(&self.saved.profiles);
        for batch in self.batches_of(cases.iter().map(|case| &case.entry.inputs))? {
            drift.observe(&batch.as_written);
        }
        Ok(drift)
    }

    fn history(&self, cases: &[Case], all: Evidence) -> Vec<Look> {
        let (mut totals, mut arrivals, mut looks) = (Totals::default(), 0, Vec::new());
        for part in cases.chunks(cases.len().div_ceil(LOOKS).max(1)) {
            part.iter().for_each(|case| totals.give(&self.charter, &case.entry.workings, self.given(case), 1.0));
            arrivals += part.len();
            let (last, scores) =
                (&cases[arrivals - 1].entry, &all.scores[..all.scores.partition_point(|own| own.at < arrivals)]);
            looks.push(Look {
                arrivals,
                arrived: last.answer.arrived.clone(),
                share_gone: self.share_gone(last.workings.arrived, arrivals),
                share_used: share_used(&self.limits(&totals)),
                gain: Evidence { scores, ..all }.gain(),
            });
        }
        looks
    }
}
