//! Hidden causes and the use of an offer, as plain text.

use benefair_cohort::Estimate;

use super::layout::{Page, column, name, with_margin};
use crate::report::hidden::claim;
use crate::results::words::{Scale, gamma_in_words, percent};
use crate::results::{Range, Results};

fn range(scale: Scale, Range { worst, best }: &Range) -> String {
    format!("{} to {}", scale.signed(worst.estimate), scale.signed(best.estimate))
}

impl Page {
    pub(super) fn hidden_causes(&mut self, results: &Results) {
        let Some(own) = &results.hidden_causes else { return };
        let (scale, points) = (results.benefit_scale(), if results.is_binary() { " points" } else { "" });
        let Range { worst, best } = own.average_benefit;
        let mut text = format!(
            "If hidden causes change the odds of treatment by up to {} times, the average benefit is from {}{points} ({} to {} with \
             sampling error). The worst case is positive for {} of people.",
            own.gamma,
            range(scale, &own.average_benefit),
            scale.signed(worst.low),
            scale.signed(best.high),
            percent(own.share_who_surely_benefit)
        );
        text.extend(own.average_net_benefit.map(|net| {
            format!(" Net of the other outcomes, which the advice goes by, the average is from {}.", range(scale, &net))
        }));
        let of_gaps = own
            .by_group
            .iter()
            .filter_map(|(group, own)| Some((format!("the gap in benefit of {}", name(group)), own.gap_fails_at?)));
        let claims = own
            .fails_at
            .iter()
            .map(|(field, &gamma)| (format!("that {}", claim(results, field)), gamma))
            .chain(of_gaps);
        let claims = Vec::from_iter(claims.map(|(finding, gamma)| format!("{finding} at {}", gamma_in_words(gamma))));
        text.extend((!claims.is_empty()).then(|| format!(" Findings give way: {}.", claims.join(", "))));
        let columns = Vec::from_iter(
            own.odds_moved_by
                .iter()
                .take(3)
                .map(|(own, &factor)| format!("{} ({})", name(own), gamma_in_words(factor))),
        );
        self.entry("Hidden", &format!("{text} For scale, the odds are moved most by {}.", columns.join(", ")));
    }

    pub(super) fn take_up(&mut self, results: &Results) {
        let Some(own) = &results.take_up else { return };
        let points = |is_binary: bool| if is_binary { " points" } else { "" };
        let extra = own.overall.extra.map_or(String::new(), |extra| with_margin(own.scale(), &extra));
        let of_taking = |benefit: Estimate| {
            let [estimate, low, high] =
                [benefit.estimate, benefit.low, benefit.high].map(|value| results.scale_of(&benefit).signed(value));
            format!(
                "{estimate}{} (95% interval {low} to {high}), if the offer acts only through its use and deters nobody{}",
                points(results.is_binary()),
                if results.hidden_causes.is_some() { ", and no hidden cause swayed who got it" } else { "" }
            )
        };
        let text = format!(
            "Benefits are those of an offer, which changes {} by {extra}{}. The benefit of {} is {}. The budget counts {}.",
            column(&results.settings.take_up),
            points(own.is_binary),
            if own.is_binary { "taking part" } else { "each unit used" },
            own.overall.benefit_if_taken.map_or("withheld".to_owned(), of_taking),
            if own.is_charged { "extra use, and is met on average only" } else { "offers" }
        );
        self.entry("Take-up", &text);
    }
}
