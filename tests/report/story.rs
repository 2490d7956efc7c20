//! Every section of a report tells the same story. The checks read the page as it is rendered.

use std::collections::BTreeMap;

use benefair::results::{Action, Results};

use crate::page::{markup_of, text};
use crate::studies::{self, BY_LOT, FULLEST, TWELVE_BY_SIX};

/// The sections that speak of each group, and those that speak of each policy.
const OF_GROUPS: [&str; 8] =
    ["brief", "budgets", "roles", "current", "remaining-gap", "policies", "who-gains", "fairness"];
const OF_POLICIES: [&str; 6] = ["brief", "choosing", "findings", "policies", "who-gains", "fairness"];

/// What lies between each `open` and the next `close`.
fn each<'a>(html: &'a str, open: &'a str, close: &'a str) -> impl Iterator<Item = &'a str> {
    html.split(open).skip(1).map(move |rest| rest.split(close).next().unwrap())
}

/// The estimate and the interval with which a text starts, without any unit between them.
fn figures(text: &str) -> String {
    let end = text.find(')').unwrap_or(text.len());
    let words = text[..end].split([' ', '(']).filter(|word| word.ends_with(|last: char| last.is_ascii_digit()));
    Vec::from_iter(words).join(" ")
}

/// For each policy and quantity, the ways in which tables and charts write it.
fn gains(html: &str) -> BTreeMap<(String, String), Vec<String>> {
    let mut found = BTreeMap::<_, Vec<_>>::new();
    let mut add = |policy: &str, quantity: &str, value: &str| {
        if let Some(policy) = each(policy, "<code>", "</code>").next().filter(|_| quantity.starts_with("Gain over t")) {
            found.entry((policy.to_owned(), quantity.to_owned())).or_default().push(figures(&text(value)));
        }
    };
    for row in each(html, "<tr>", "</tr>") {
        for cell in each(row, "<td data-label=\"", "</td>") {
            let (label, value) = cell.split_once("\">").unwrap();
            add(row.split("</th>").next().unwrap(), label, value);
        }
    }
    for part in each(markup_of(html, "policies").unwrap(), "class=\"heading\">", "class=\"heading\">") {
        for row in each(part, "class=\"label\">", "class=\"label\">") {
            let value = each(row, "class=\"value\">", "</div>").next().unwrap_or_default();
            add(row, part.split('<').next().unwrap(), value);
        }
    }
    let own = each(html, "<div class=\"stop\">", "</table>").flat_map(|stop| each(stop, "<tbody>", "</tr>"));
    for (cell, policy) in own.flat_map(|row| each(row, "<div>", "</div>")).zip(["bf", "cf"]) {
        add(&format!("<code>{policy}</code>"), "Gain over treating nobody", cell);
    }
    found
}

/// The sections that leave out the advised policy, or a group.
fn omissions(html: &str, advised: Option<&str>, groups: &[String]) -> Vec<String> {
    let (said, mut faults) = (|id: &str| markup_of(html, id).map(text), Vec::new());
    if let Some(policy) = advised {
        let names = |text: String| text.contains(&format!("({policy})")) || text.contains(&format!("“{policy}”"));
        let lacking = OF_POLICIES.iter().filter(|id| !said(id).is_some_and(names));
        faults.extend(lacking.map(|id| format!("{id} lacks the policy {policy}")));
    }
    for group in groups {
        let lacking = OF_GROUPS.iter().filter(|id| said(id).is_some_and(|text| !text.contains(group)));
        faults.extend(lacking.map(|id| format!("{id} lacks the group {group}")));
    }
    faults
}

fn faults(html: &str, results: &Results) -> Vec<String> {
    let advice = results.recommendation.as_ref().unwrap();
    let advised = advice.policy.as_deref().filter(|_| advice.action != Action::Wait);
    let groups = Vec::from_iter(results.cohort.all_groups.iter().map(|group| group.name.clone()));
    let (mut faults, brief, mut gains) =
        (omissions(html, advised, &groups), text(markup_of(html, "brief").unwrap()), gains(html));
    let headline = text(each(markup_of(html, "brief").unwrap(), "<h2>", "</h2>").next().unwrap());
    for repeated in each(&text(html), "The advice. ", "\n").filter(|own| !own.starts_with(&headline)) {
        faults.push(format!("the advice is also {:?}", repeated.split('.').next()));
    }
    for marked in html.split("<b class=\"tag\">advised</b>").collect::<Vec<_>>().split_last().unwrap().1 {
        let named = each(marked, "<code>", "</code>").last();
        faults.extend((named != advice.policy.as_deref()).then(|| format!("{named:?} is marked as advised")));
    }
    if let Some(policy) = advised {
        let opening = brief.split_once("What it gains over today").unwrap().1.split_once(": ").unwrap().1;
        gains.get_mut(&(policy.to_owned(), "Gain over today".to_owned())).unwrap().push(figures(opening));
    }
    assert!(gains[&("bf".to_owned(), "Gain over treating nobody".to_owned())].len() > 2);
    let differing = gains.iter().filter(|(_, ways)| ways.iter().any(|own| *own != ways[0]));
    faults.extend(differing.map(|(what, ways)| format!("{what:?} is written as {ways:?}")));

    faults.extend(html.contains("taken together here").then(|| "some groups are merged".to_owned()));
    faults
}

#[test]
fn the_sections_agree_on_the_advice_and_the_figures_and_leave_nobody_out() {
    // Those names are cut short on the page, and those figures have units with digits in them.
    for (name, results) in studies::all().into_iter().filter(|(name, _)| !name.starts_with("hostile")) {
        assert_eq!(faults(&results.to_html(), results), [""; 0], "{name}");
    }
}

#[test]
fn the_checks_notice_a_page_that_tells_two_stories() {
    let found = |results: &Results, old: &str, new: &str| {
        let html = results.to_html();
        assert!(html.contains(old), "{old}");
        faults(&html.replacen(old, new, 1), results).join("\n")
    };
    assert_eq!(BY_LOT.recommendation.as_ref().unwrap().action, Action::Lottery);
    assert!(found(&BY_LOT, "The advice. </b>", "The advice. </b>Rank. ").contains("the advice is also"));
    assert!(
        found(&BY_LOT, "<code>bf</code>)</b>", "<code>bf</code>)</b><b class=\"tag\">advised</b>").contains("marked")
    );
    assert!(
        found(&FULLEST, "today\"><div><span class=\"estimate\">", "today\"><div><span class=\"estimate\">1")
            .contains("written as")
    );
    assert!(found(&TWELVE_BY_SIX, "district 12", "others").contains("brief lacks the group district 12"));
}

/// Its opening advises a lottery, and its later sections describe only rankings.
#[test]
fn the_checks_notice_the_faults_of_the_second_releases_page() {
    let groups = Vec::from_iter((1..=8).map(|at| format!("district {at}")));
    let found = omissions(include_str!("../fixtures/2c31d4e-report.html"), Some("lottery"), &groups);
    for fault in
        ["policies lacks the policy lottery", "who-gains lacks the policy lottery", "brief lacks the group district 1"]
    {
        assert!(found.iter().any(|own| own == fault), "{found:?}");
    }
}

#[test]
fn the_fullest_study_leads_with_three_policies_and_today() {
    let html = FULLEST.to_html();
    assert!(FULLEST.policies.all().count() > 10);
    let first = each(markup_of(&html, "choosing").unwrap(), "<tbody>", "</tbody>").next().unwrap();
    let rows = Vec::from_iter(each(first, "<tr>", "</th>").map(|row| text(row).trim().to_owned()));
    assert!(rows.len() == 4 && rows[0].ends_with("advised") && rows[3] == "Current decisions", "{rows:?}");
    assert_eq!(html.matches("<figcaption>Gain against gap").count(), 1);
}
