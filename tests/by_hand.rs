//! A tree and a table of points say all that is needed to decide as `apply` does.

use serde_json::Value;

use crate::support::{Desk, Dice, QUICK, Sheet, assert_near, at, mean, number};

const ROLES: &str = "--protected grp --confounders age,ward --mediators lab,frail --id id --budget 30% --format csv";

/// The benefit has a step, a slope and a level. Some lack a lab value, and they benefit more.
fn people(rows: usize, seed: u64) -> Sheet {
    let dice = Dice(seed);
    let (age, lab) = (|row| (60.0 + 12.0 * dice.normal(row, 0)).round(), |row| dice.normal(row, 1));
    let (ward, lacks) = (|row| (4.0 * dice.uniform(row, 2)) as usize, |row| dice.uniform(row, 3) < 0.1);
    let of_lab = |row| if lacks(row) { 1.0 } else { 0.4 * lab(row) };
    let benefit = |row| 0.3 + f64::from(age(row) > 65.0) + of_lab(row) + 0.7 * f64::from(ward(row) == 2);
    Sheet::blank(rows)
        .with("id", |row, _| row)
        .with("grp", |row, _| format!("g{}", row % 2))
        .with("age", |row, _| age(row))
        .with("ward", |row, _| ["north", "south", "<east>", "west"][ward(row)])
        .with("lab", |row, _| if lacks(row) { String::new() } else { lab(row).to_string() })
        .with("frail", |row, _| u8::from(dice.uniform(row, 4) < 0.3))
        .with("b", |row, _| benefit(row))
        .with("d", |row, _| row / 2 % 2)
        .with("y", |row, _| (row / 2 % 2) as f64 * benefit(row) + 0.5 * dice.normal(row, 5))
}

/// Reads a condition such as `age: over 60, up to 75 (or missing)` as a nurse would.
fn fits(words: &str, people: &Sheet, row: usize) -> bool {
    let (column, values) = words.split_once(": ").unwrap();
    let (own, known) = (people.texts(column)[row], values.trim_end_matches(" (or missing)"));
    if own.is_empty() || own == "a new ward" {
        return values.contains("missing");
    }
    let (number, own) =
        (own.parse::<f64>().unwrap_or(f64::NAN), if own == "1" && column == "frail" { "yes" } else { own });
    known.split(", ").all(|part| match (part.strip_prefix("over "), part.strip_prefix("up to ")) {
        (Some(low), _) => number > low.parse().unwrap(),
        (_, Some(high)) => number <= high.parse().unwrap(),
        _ => part == "any value" || part.split(" or ").any(|level| level == own || (level, own) == ("no", "0")),
    })
}

fn list<'a>(json: &'a Value, path: &str) -> &'a [Value] {
    at(json, path).as_array().unwrap()
}

#[test]
fn working_people_through_the_card_gives_what_apply_does() {
    let desk = Desk::new();
    desk.save("cases.csv", &people(3_000, 1));
    let results =
        desk.json(&format!("run cases.csv {ROLES} --decision d --outcome y --folds 2 --bootstrap 0 --add tree,points"));
    let new = people(300, 2)
        .overwriting("age", "", |row| row % 7 == 0)
        .overwriting("ward", "a new ward", |row| row % 11 == 0);
    desk.save("new.csv", &new.columns(&["id", "age", "ward", "lab", "frail"]));
    let [tree, points] = ["tree", "points"].map(|name| {
        desk.ok(&format!("apply results/policy.json new.csv --policy {name} --out decided.csv"));
        ["score", "probability"].map(|column| desk.sheet("decided.csv").numbers(&format!("{name}_{column}")))
    });

    let (tiers, bands) = (list(&results, "policies.tree.tiers"), list(&results, "policies.points.table"));
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    for row in 0..300 {
        let is_theirs = |tier: &&Value| list(tier, "in_words").iter().all(|words| fits(&text(words), &new, row));
        let [tier] = Vec::from_iter(tiers.iter().filter(is_theirs))[..] else { panic!("row {row} is not in one tier") };
        assert_eq!((number(tier, "benefit"), number(tier, "probability")), (tree[0][row], tree[1][row]));

        let is_theirs =
            |band: &&Value| fits(&format!("{}: {}", text(&band["column"]), text(&band["values"])), &new, row);
        assert_eq!(bands.iter().filter(is_theirs).count(), bands.chunk_by(|a, b| a["column"] == b["column"]).count());
        let total: f64 = bands.iter().filter(is_theirs).map(|band| number(band, "points")).sum();
        let tier =
            list(&results, "policies.points.tiers").iter().find(|tier| tier["totals"][0].as_f64().unwrap() <= total);
        assert_eq!((total, number(tier.unwrap(), "probability")), (points[0][row], points[1][row]));
    }

    assert!(tiers.len() > 2 && tiers.iter().all(|tier| list(tier, "conditions").len() <= 3));
    assert_near(tiers.iter().map(|tier| number(tier, "share") * number(tier, "probability")).sum(), 0.3, 1e-9);
    let card = desk.read("results/card.html");
    let words = tiers.iter().flat_map(|tier| list(tier, "in_words")).chain(bands.iter().map(|band| &band["values"]));
    assert!(words.map(text).all(|words| card.contains(&words.replace('<', "&lt;").replace('>', "&gt;"))));
    assert!(card.contains("&lt;east&gt;") && card.contains("draw a lot") && card.contains("Valid for"));
    let report = desk.read("results/report.html");
    assert!(!report.contains("only approximates") && at(&results, "policies.bf.rule").is_object());
}

#[test]
fn each_tier_has_its_members_mean_and_more_depth_gains_more() {
    let (desk, cases) = (Desk::new(), people(2_000, 3));
    desk.save("people.csv", &cases);
    let gains = [1, 2, 3, 4].map(|depth| {
        let results = desk.json(&format!("allocate people.csv {ROLES} --benefit b --add tree --depth {depth}"));
        let (scores, benefits) = (desk.sheet("results/decisions.csv").numbers("tree_score"), cases.numbers("b"));
        for tier in list(&results, "policies.tree.tiers") {
            let members = (0..2_000).filter(|&row| scores[row] == number(tier, "benefit"));
            assert_near(mean(members.map(|row| benefits[row])), number(tier, "benefit"), 1e-9);
            assert!(list(tier, "conditions").len() <= depth);
        }
        assert!(number(&results, "policies.tree.predicted_gain") <= number(&results, "policies.bf.predicted_gain"));
        number(&results, "policies.tree.predicted_gain")
    });
    // Three columns bear on the benefit, so a fourth question need not be worth asking.
    assert!(gains[0] < gains[1] && gains[1] < gains[2] && gains[2] <= gains[3], "{gains:?}");
}

#[test]
fn with_several_options_each_goes_to_one_run_of_totals() {
    for seed in 0..8 {
        let (desk, dice, cases) = (Desk::new(), Dice(seed).others(), people(600, seed));
        let benefits = cases.numbers("b");
        let noisy = |stream, share: f64| (0..600).map(|row| share * benefits[row] + dice.normal(row, stream)).collect();
        let (first, second): (Vec<f64>, Vec<f64>) = (noisy(0, 1.0), noisy(1, 0.6));
        desk.save("people.csv", &cases.with("one", |row, _| first[row]).with("two", |row, _| second[row]));
        let roles = ROLES.replace("--budget 30%", "--places 120,120");
        let results = desk.json(&format!("allocate people.csv {roles} --benefit one,two --add points"));
        for option in ["one", "two"] {
            let is_given = |tier: &Value| number(tier, &format!("by_option.{option}")) > 0.0;
            let runs = list(&results, "policies.points.tiers").chunk_by(|a, b| is_given(a) == is_given(b));
            assert_eq!(runs.filter(|run| is_given(&run[0])).count(), 1, "seed {seed}");
        }
    }
}

#[test]
fn a_card_says_when_the_study_does_not_stand_behind_it() {
    let (desk, dice) = (Desk::new(), Dice(9));
    desk.save("cases.csv", &people(600, 4).with("harm", |row, _| dice.normal(row, 0) - (row / 2 % 2) as f64));
    let line = format!("run cases.csv {ROLES} --decision d --outcome harm --learner constant --bootstrap 0");
    let results = desk.json(&format!("{line} --add tree,points"));
    assert_eq!((list(&results, "policies.tree.tiers").len(), list(&results, "policies.points.table").len()), (1, 0));
    assert!(desk.read("results/card.html").contains("does not support using this card"));
    desk.ok(&line).notes("out of date: card.html");
}

#[test]
fn ample_money_beside_the_places_changes_no_tree() {
    let desk = Desk::new();
    desk.save("cases.csv", &people(1_000, 1));
    let line = format!(
        "run cases.csv {} --decision d --outcome y {QUICK} --add tree",
        ROLES.replace("--budget 30%", "--places 100")
    );
    let [plain, with_money] = ["", "--cost 2 --spend 1e6"].map(|flags| {
        desk.ok(&format!("{line} {flags}"));
        desk.sheet("results/decisions.csv").numbers("tree_probability")
    });
    plain.into_iter().zip(with_money).for_each(|(plain, with_money)| assert_near(with_money, plain, 1e-6));
}
