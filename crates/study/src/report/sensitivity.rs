//! How strong a hidden confounder would have to be.

use benefair_benefit::{Sensitivity, StrongestCovariate};
use maud::{Markup, Render, html};

use super::context::Report;
use super::layout::{cells, table, titled_table};
use crate::results::words::percent;

pub(super) fn section(report: &Report) -> Markup {
    let cell = |share: f64, multiple: Option<f64>| {
        html! { (percent(share)) @if let Some(multiple) = multiple { " " span.interval { "(" (times(multiple)) ")" } } }
    };
    let row = |label: Markup, sensitivity: &Option<Sensitivity>, field: &str| {
        let Some(found) = sensitivity else { return report.missing_row(label, field) };
        let interval = match found.to_erase_interval {
            0.0 => "holds zero already".render(),
            share => cell(share, found.times_strongest_to_erase_interval),
        };
        cells![label, cell(found.to_erase_estimate, found.times_strongest_to_erase_estimate), interval]
    };
    let average = row("Average benefit".render(), &report.results.sensitivity, "sensitivity");
    let gains = report.all().map(|policy| {
        row(html! { "Gain: " (policy) }, &report.policy(policy).sensitivity, &policy.field("sensitivity"))
    });
    let head = cells!["Result", "To bring the estimate to zero", "To bring its interval to zero"];
    let note = html! {
        "The smaller the strength, the more fragile the result. Gains are over treating nobody."
        @if let Some(strongest) = &report.results.strongest_covariate {
            " In brackets is how many times as strong as " (named(report, strongest)) " that is."
        }

    };
    html! {
        p {
            "To make the treated and the untreated comparable, the study gives more weight to people whose decision was \
             unlikely. A hidden factor’s " dfn { "strength" } " is the share that it would explain both of the variance of \
             those inverse-propensity weights and of the outcome’s remaining variance. That is not a share of the decisions: \
             a factor that explains very little of them can still move the weights a good deal."
        }
        (yardstick(report))
        (titled_table("How strong a hidden factor would have to be", table(head, [average].into_iter().chain(gains)), note))
    }
}

fn yardstick(report: &Report) -> Markup {
    let Some(strongest) = &report.results.strongest_covariate else {
        return report.missing("A comparison with the strongest measured covariate", "strongest_covariate");
    };
    html! {
        p {
            "For scale, the strongest measured covariate is " (named(report, strongest))
            ". It explains "
            (percent(strongest.weights_share)) " for the weights and " (percent(strongest.outcome_share))
            " for the outcome, so a hidden factor like it would have a strength of " (percent(strongest.strength)) "."
        }
    }
}

/// How little hidden confounding would undo the verdict on the average benefit, if there is one.
pub(super) fn fragility(report: &Report) -> Markup {
    let results = report.results;
    let at_stake = !report.settings.is_trial()
        && results.hidden_causes.is_none()
        && report.claim(&report.benefit, &results.average_benefit).is_some();
    html! {
        @if let Some(sensitivity) = results.sensitivity.filter(|_| at_stake) {
            " A hidden factor "
            @match sensitivity.times_strongest_to_erase_interval.zip(results.strongest_covariate.as_ref()) {
                Some((multiple, strongest)) => {
                    (times(multiple)) " as strong as " (named(report, strongest)) ", the strongest measured covariate,"
                },
                None => { "with a " a href="#sensitivity" { "strength" } " of " (percent(sensitivity.to_erase_interval)) },
            }
            " could leave it unclear whether the treatment helps."
        }
    }
}

fn named(report: &Report, strongest: &StrongestCovariate) -> Markup {
    html! {
        (report.column(&strongest.column))
        @for (at, other) in strongest.together_with.iter().enumerate() {
            (if at == 0 { " together with " } else { " and " }) (report.column(other))
        }
    }
}

fn times(multiple: f64) -> String {
    match multiple {
        ..0.01 => "under 0.01 times".to_owned(),
        ..1.0 => format!("{multiple:.2} times"),
        ..10.0 => format!("{multiple:.1} times"),
        _ => format!("{multiple:.0} times"),
    }
}
