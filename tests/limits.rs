//! An institution's limits: who may be treated and who must, places by site, whole units, and priority.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::{Desk, Dice, Sheet, assert_near, at, logistic, mean, number, warning};

const ROLES: &str = "--id id --protected sex --confounders age --mediators sev --decision d --outcome y --learner linear --splits 1 --format csv";
const RULES: &str = "--eligible may --required must";
const SITES: &str = "--places-by site --places north=300,south=90,west=150";
const POLICIES: [&str; 9] = ["bf", "cf", "ut", "mm", "lottery", "graded", "need", "tree", "points"];
const ADDED: &str = "--maxmin --add lottery,graded,need,tree,points --max-gap 3%";

/// A hospital group. Women are mostly in the south, and more often too old to be eligible. The sicker gain more, and so do the
/// young, who would also do best untreated. With `obeyed`, the past kept to the rules.
fn hospitals(rows: usize, seed: u64, obeyed: bool) -> Sheet {
    let (dice, blank) = (Dice(seed), Sheet::blank(rows));
    let site = |row: usize| row / 4 % 3;
    let is_woman = |row: usize| dice.uniform(row, 0) < [0.3, 0.8, 0.4][site(row)];
    let (age, severity) =
        (|row: usize| dice.normal(row, 1) + 0.4 * f64::from(is_woman(row)), |row: usize| dice.normal(row, 2));
    let (may, must) = (|row: usize| age(row) < 1.2, |row: usize| severity(row) > 1.9 && age(row) < 1.2);
    let benefit = |row: usize| 1.0 + 0.6 * severity(row) - 0.5 * age(row);
    let by_choice = |row: usize| dice.uniform(row, 3) < logistic(0.5 * severity(row));
    let treated = |row: usize| if obeyed { must(row) || (may(row) && by_choice(row)) } else { by_choice(row) };
    blank
        .with("id", |row, _| row)
        .with("sex", |row, _| if is_woman(row) { "woman" } else { "man" })
        .with("age", |row, _| age(row))
        .with("sev", |row, _| severity(row))
        .with("site", |row, _| ["north", "south", "west"][site(row)])
        .with("ward", |row, _| format!("w{}", row / 4))
        .with("may", |row, _| if may(row) { "yes" } else { "no" })
        .with("fit", |row, _| if may(row) { "Y" } else { "N" })
        .with("must", |row, _| u8::from(must(row)))
        .with("urgency", |row, _| if row % 5 == 0 { 4 } else { 1 })
        .with("d", |row, _| u8::from(treated(row)))
        .with("y", |row, _| {
            f64::from(treated(row)) * benefit(row) - 2.0 * age(row) - 0.2 * severity(row) + dice.normal(row, 4)
        })
        .with("gain", |row, _| benefit(row))
}

fn desk_with(cases: &Sheet) -> Desk {
    let desk = Desk::new();
    desk.save("cases.csv", cases);
    desk
}

fn totals_by<'a>(labels: Vec<&'a str>, values: &[f64]) -> BTreeMap<&'a str, f64> {
    let mut totals = BTreeMap::new();
    labels.into_iter().zip(values).for_each(|(label, value)| *totals.entry(label).or_default() += value);
    totals
}

#[track_caller]
fn assert_keeps_the_rules(people: &Sheet, decided: &Sheet, policies: &[&str], places: [f64; 3]) {
    let (may, must) = (people.texts("may"), people.numbers("must"));
    for policy in policies {
        let treated = decided.numbers(policy);
        assert!(
            (0..treated.len()).all(|row| must[row] <= treated[row] && (may[row] == "yes" || treated[row] == 0.0)),
            "{policy}"
        );
        let used = Vec::from_iter(totals_by(people.texts("site"), &treated).into_values());
        assert!(used.iter().zip(places).all(|(&used, places)| used <= places), "{policy}: {used:?}");
        assert!(*policy != "bf" || used == places, "{used:?}");
    }
}

#[test]
fn every_policy_keeps_every_limit_in_a_study_and_for_new_people() {
    let (cases, new) = (hospitals(2_400, 1, true), hospitals(600, 2, true));
    let desk = desk_with(&cases);
    desk.save("new.csv", &new.columns(&["id", "sex", "age", "sev", "site", "may", "must"]));
    let results = desk.json(&format!("run cases.csv {ROLES} {RULES} {SITES} {ADDED}"));
    assert_keeps_the_rules(&cases, &desk.sheet("results/decisions.csv"), &POLICIES, [300.0, 90.0, 150.0]);
    assert_eq!((warning(&results, "poor-overlap"), warning(&results, "imbalance")), (None, None));
    assert_eq!(at(&results, "budget.places"), 540);
    assert!(desk.read("results/card.html").contains("gives the order, and not the decision"));

    desk.write("beds.csv", "beds;site\n40;North\n25;south\n30;west\n9;east\n");
    let applied = desk.json("apply results/policy.json new.csv --places beds.csv --out decided.csv");
    assert_keeps_the_rules(&new, &desk.sheet("decided.csv"), &POLICIES, [40.0, 25.0, 30.0]);
    assert!(warning(&applied, "places-unused").unwrap().contains("\"east\""));
    assert_eq!(at(&applied, "policies.bf.by_site.south"), 25);

    desk.ok("apply results/policy.json new.csv --out decided.csv");
    let rates = totals_by(new.texts("site"), &desk.sheet("decided.csv").numbers("bf_probability"));
    rates.values().zip([300.0, 90.0, 150.0]).for_each(|(used, places)| assert_near(used / 200.0, places / 800.0, 0.1));
}

#[test]
fn gains_count_only_those_whom_the_past_can_speak_for() {
    for obeyed in [true, false] {
        let cases = hospitals(6_000, 3, obeyed);
        let desk = desk_with(&cases);
        let results = desk.json(&format!("run cases.csv {ROLES} {RULES} --budget 30% --add lottery --bootstrap 0"));
        let (gain, may, must) = (cases.numbers("gain"), cases.texts("may"), cases.numbers("must"));
        let counts = |row: usize| !obeyed || (may[row] == "yes" && must[row] == 0.0);
        let truth =
            |chances: Vec<f64>| mean((0..gain.len()).map(|row| f64::from(counts(row)) * chances[row] * gain[row]));
        let [bf, lottery] = ["bf", "lottery"]
            .map(|name| truth(desk.sheet("results/decisions.csv").numbers(&format!("{name}_probability"))));
        let average = mean((0..gain.len()).filter(|&row| counts(row)).map(|row| gain[row]));
        let truths = [
            ("average_benefit", average),
            ("policies.bf.gain", bf),
            ("policies.bf.gain_over_random", bf - lottery),
            ("policies.current.gain", truth(cases.numbers("d"))),
        ];
        for (path, truth) in truths {
            assert_near(number(&results, path), truth, 3.0 * number(&results, &format!("{path}.std_error")));
        }
        assert_eq!(number(&results, "policies.lottery.gain_over_random"), 0.0);
        let ineligible = may.iter().filter(|&&may| may == "no").count();
        assert_eq!(at(&results, "limits.ineligible.left_out"), if obeyed { ineligible } else { 0 });
        assert_eq!(at(&results, "cohort.rows_used"), 6_000);
    }
}

#[test]
fn a_trial_may_give_no_chance_to_those_whom_a_rule_decides() {
    let cases = hospitals(1_200, 4, true);
    let (may, must, severity) = (cases.texts("may"), cases.numbers("must"), cases.numbers("sev"));
    let desk = desk_with(
        &cases.with("p", |row, _| if may[row] == "no" { 0.0 } else { logistic(0.5 * severity[row]).max(must[row]) }),
    );
    desk.refuses(&format!("run cases.csv {ROLES} --propensity p"), 1, &["must be above 0"]);
    assert_eq!(
        warning(&desk.json(&format!("run cases.csv {ROLES} {RULES} --propensity p")), "propensity-mismatch"),
        None
    );
}

#[test]
fn the_cost_of_sites_and_the_sources_of_a_gap_are_their_closed_forms() {
    let cases = hospitals(6_000, 5, true);
    let desk = desk_with(&cases);
    let limits = format!("{RULES} --places-by site --places north=1200,south=150,west=450");
    let allocate = |flags: &str| {
        desk.json(&format!("allocate cases.csv --protected sex --benefit gain {flags} --format csv --out given"))
    };
    let (pooled, apart) = (allocate(&format!("{RULES} --places 1800")), allocate(&format!("{limits} --add lottery")));
    let cost = number(&pooled, "policies.bf.predicted_gain") - number(&apart, "policies.bf.predicted_gain");
    assert_near(number(&apart, "limits.sites.cost.predicted"), cost, 1e-9);
    assert!(cost > 0.03);

    let (gain, treated, site, may) = (
        cases.numbers("gain"),
        desk.sheet("given/decisions.csv").numbers("bf"),
        cases.texts("site"),
        cases.texts("may"),
    );
    let waiting = (0..gain.len()).filter(|&row| site[row] == "south" && may[row] == "yes" && treated[row] == 0.0);
    assert_eq!(
        number(&apart, "policies.bf.by_site.south.threshold.benefit"),
        waiting.map(|row| gain[row]).fold(0.0, f64::max)
    );

    // A lottery picks nobody, so its whole gap comes from the limits.
    let sources = |json: &Value, policy: &str| {
        ["eligibility", "sites", "choice"]
            .map(|part| number(json, &format!("policies.{policy}.by_group.woman.gap_sources.{part}")))
    };
    let [eligibility, sites, choice] = sources(&apart, "lottery");
    assert!(eligibility < -0.01 && sites < -0.1 && choice.abs() < 1e-9);
    assert_near(eligibility + sites, number(&apart, "policies.lottery.gap.total"), 1e-9);
    assert_near(sources(&apart, "bf").iter().sum(), number(&apart, "policies.bf.gap.total"), 1e-9);

    let results = desk.json(&format!("run cases.csv {ROLES} {limits}"));
    assert_near(
        number(&results, "limits.sites.cost.judged"),
        cost,
        3.0 * number(&results, "limits.sites.cost.judged.std_error"),
    );
    assert_eq!(at(&results, "limits.sites.best_for_more"), "south");
    let of_sites = ["north", "south", "west"].map(|site| number(&results, &format!("policies.bf.by_site.{site}.gain")));
    assert_near(mean(of_sites), number(&results, "policies.bf.gain"), 1e-9);
    assert!(desk.read("results/report.html").contains("would do most good at"));
}

#[test]
fn small_sites_are_judged_as_wholes_and_not_by_their_part_of_one_fold() {
    let cases = hospitals(8_000, 6, false).with("clinic", |row, _| row / 8);
    let desk = desk_with(&cases);
    let results = desk.json(&format!("run cases.csv {ROLES} --places-by clinic --budget 25% --bootstrap 0"));
    let (gain, chances) = (cases.numbers("gain"), desk.sheet("results/decisions.csv").numbers("bf_probability"));
    let over_lots = mean(gain.iter().zip(chances).map(|(gain, chance)| gain * (chance - 0.25)));
    assert_near(number(&results, "policies.bf.gain_over_random"), over_lots, 0.04);
    assert!(over_lots > 0.2);
    let rounded = desk.json(
        "allocate cases.csv --protected sex --benefit gain --places-by clinic --budget 30% --format csv --out given",
    );
    assert!(warning(&rounded, "places-unused").unwrap().contains("400 of 2,400"));
}

#[test]
fn units_are_treated_whole_and_are_the_clusters() {
    let cases = hospitals(2_400, 7, false);
    let desk = desk_with(&cases);
    let results = desk.json(&format!("run cases.csv {ROLES} {RULES} --unit ward --budget 40% {ADDED}"));
    assert_eq!(at(&results, "cohort.clusters"), 600);
    desk.ok("apply results/policy.json cases.csv --out saved.csv");
    desk.ok("apply results/policy.json cases.csv --places 700 --places-by site --out afresh.csv");
    let eligible = Vec::from_iter(cases.texts("may").into_iter().map(|may| f64::from(may == "yes")));
    let sizes = totals_by(cases.texts("ward"), &eligible);
    for (file, policy) in ["results/decisions.csv", "saved.csv", "afresh.csv"]
        .into_iter()
        .flat_map(|file| POLICIES.map(|own| (file, own)))
    {
        let treated = totals_by(cases.texts("ward"), &desk.sheet(file).numbers(policy));
        assert!(treated.iter().all(|(ward, &own)| own == 0.0 || own == sizes[ward]), "{file}, {policy}");
        assert!(
            (600.0..=if file == "saved.csv" { 1_100.0 } else { 960.0 }).contains(&treated.values().sum::<f64>()),
            "{file}, {policy}"
        );
    }
}

#[test]
fn splitting_clusters_is_named_only_if_the_past_went_by_them() {
    let cases = hospitals(1_200, 8, false);
    let desk = desk_with(&cases);
    desk.save("by-ward.csv", &cases.with("d", |row, _| row / 4 % 2));
    let warned = |file: &str, flag: &str| {
        warning(&desk.json(&format!("run {file} {ROLES} {flag} ward")), "splits-clusters").is_some()
    };
    assert_eq!(
        [warned("by-ward.csv", "--cluster"), warned("by-ward.csv", "--unit"), warned("cases.csv", "--cluster")],
        [true, false, false]
    );
}

#[test]
fn priority_multiplies_the_benefit_and_its_price_is_in_the_outcomes_units() {
    let cases = hospitals(6_000, 9, false);
    let desk = desk_with(&cases);
    let (gain, urgency, age) = (cases.numbers("gain"), cases.numbers("urgency"), cases.numbers("age"));
    desk.save("weighed.csv", &cases.with("gain", |row, _| gain[row] * urgency[row]));
    desk.ok(
        "allocate cases.csv --protected sex --benefit gain --budget 30% --priority urgency --format csv --out given",
    );
    desk.ok("allocate weighed.csv --protected sex --benefit gain --budget 30% --format csv --out expected");
    assert_eq!(desk.sheet("given/decisions.csv").numbers("bf"), desk.sheet("expected/decisions.csv").numbers("bf"));

    let study = |flags: &str| {
        (
            desk.json(&format!("run cases.csv {ROLES} --budget 30% {flags}")),
            desk.sheet("results/decisions.csv").numbers("bf"),
        )
    };
    let ((_, plain), (results, by_need)) = (study(""), study("--priority need=6"));
    let cost = mean((0..gain.len()).map(|row| gain[row] * (plain[row] - by_need[row])));
    assert_near(
        number(&results, "limits.priority.cost.judged"),
        cost,
        3.0 * number(&results, "limits.priority.cost.judged.std_error"),
    );
    let of_the_old = |treated: &[f64]| mean((0..gain.len()).filter(|&row| age[row] > 1.05).map(|row| treated[row]));
    assert!(cost > 0.03 && of_the_old(&by_need) > of_the_old(&plain) + 0.15);
    assert_near(number(&results, "limits.priority.rate"), of_the_old(&by_need), 0.05);
    assert_near(number(&results, "limits.priority.rate_without"), of_the_old(&plain), 0.05);
    assert!(number(&results, "limits.priority.gain.low") > 0.0);
}

#[test]
fn priority_is_advised_even_if_everyone_benefits_alike() {
    let cases = hospitals(2_400, 10, false);
    let treated = cases.numbers("d");
    let desk = desk_with(&cases.with("y", |row, _| treated[row] + Dice(10).normal(row, 4)));
    let advice = |flags: &str| {
        at(&desk.json(&format!("run cases.csv {ROLES} --budget 20% {flags}")), "recommendation.action").clone()
    };
    assert_eq!([advice(""), advice("--priority urgency")], ["lottery", "rank"]);
}

#[test]
fn an_explanation_names_the_limit_that_decided() {
    let cases = hospitals(2_400, 11, true);
    let desk = desk_with(&cases);
    desk.ok(&format!("run cases.csv {ROLES} {RULES} {SITES} --priority urgency"));
    let decided = desk.sheet("results/decisions.csv");
    let (may, must, site, benefit, treated) = (
        cases.texts("may"),
        cases.numbers("must"),
        cases.texts("site"),
        decided.numbers("benefit"),
        decided.numbers("bf"),
    );
    let explain = |is_chosen: &dyn Fn(usize) -> bool, flags: &str| {
        let row = (0..may.len()).find(|&row| is_chosen(row)).unwrap();
        at(&desk.json(&format!("explain results/policy.json cases.csv --row {row} {flags}")), "policies.bf").clone()
    };
    let says =
        |verdict: &Value, phrase: &str| assert!(verdict["reason"].as_str().unwrap().contains(phrase), "{verdict}");
    says(&explain(&|row| may[row] == "no", ""), "not eligible");
    says(&explain(&|row| must[row] == 1.0, ""), "served first");
    says(&explain(&|row| may[row] == "yes" && must[row] == 0.0, "--unit ward --budget 50%"), "is treated whole");
    let is_passed_over =
        |row: usize| site[row] == "south" && may[row] == "yes" && treated[row] == 0.0 && benefit[row] > 0.1;
    let [urgent, usual] = [0, 1].map(|rest| explain(&|row| is_passed_over(row) && row % 5 == rest, ""));
    says(&usual, "\"south\" has its own limit, which runs out before them");
    says(&urgent, "counts 4");
    assert_near(4.0 * number(&urgent, "boundary"), number(&usual, "boundary"), 1e-6);
}

#[test]
fn limits_that_cannot_be_met_are_refused_with_the_place_and_the_shortfall() {
    let cases = hospitals(1_200, 12, true);
    let desk = desk_with(&cases);
    let required = totals_by(cases.texts("site"), &cases.numbers("must"));
    let run = |file: &str, flags: &str| format!("run {file} {ROLES} {flags}");
    let short = format!(
        "need {} places at the site \"south\", which has 1, so it is {} short",
        required["south"],
        required["south"] - 1.0
    );
    desk.refuses(
        &run("cases.csv", &format!("{RULES} --places-by site --places north=99,south=1,west=99")),
        2,
        &[&short],
    );
    desk.refuses(
        &run("cases.csv", &format!("{RULES} --places 3")),
        2,
        &[&format!("need {} places in all", cases.sum("must"))],
    );
    desk.refuses(
        &run("cases.csv", "--places-by site --places north=9,suoth=9,west=9"),
        2,
        &["no limit for the site \"south\"", "\"suoth\""],
    );
    desk.refuses(&run("cases.csv", "--places north=9"), 2, &["--places-by"]);
    desk.refuses(&run("cases.csv", "--places-by site --places north=2.5,south=1,west=1"), 2, &["whole number"]);
    desk.refuses(&run("cases.csv", "--places-by site --places north=2,North=1"), 2, &["twice"]);
    desk.refuses(&run("cases.csv", "--priority need"), 2, &["need=3"]);
    desk.refuses(&run("cases.csv", "--eligible d"), 1, &["--decision", "--eligible"]);
    desk.refuses(&run("cases.csv", "--unit ward --cluster urgency"), 1, &["\"w0\"", "second cluster"]);
    let faults = [
        ("must", "1", RULES, "ineligible"),
        ("may", "", RULES, "has no value"),
        ("may", "maybe", RULES, "\"maybe\""),
        ("site", "", "--places-by site", "has no site"),
        ("site", "east", "--places-by site --unit ward", "in two sites"),
        ("urgency", "-1", "--priority urgency", "negative"),
    ];
    let row = cases.texts("may").iter().position(|&may| may == "no").unwrap();
    for (column, text, flags, phrase) in faults {
        desk.save("faulty.csv", &cases.overwriting(column, text, |own| own == row));
        desk.refuses(&run("faulty.csv", flags), 1, &[phrase, &format!("line {}", row + 2)]);
    }
    let sexes = cases.texts("sex");
    desk.save("one-sided.csv", &cases.with("must", |row, _| u8::from(sexes[row] == "man" && row % 2 == 0)));
    let allocate = "allocate one-sided.csv --protected sex --benefit gain --required must --budget 30% --max-gap 0 --format csv --out given";
    desk.refuses(&format!("{allocate} --strict-gap"), 2, &["keep the gap at"]);
    assert!(warning(&desk.json(allocate), "gap-above-cap").unwrap().contains("must be treated"));
}

#[test]
fn a_saved_policy_asks_for_its_limits_and_takes_new_ones() {
    let cases = hospitals(1_200, 13, true);
    let (desk, apply) = (desk_with(&cases), "apply results/policy.json new.csv --out decided.csv");
    desk.ok(&format!("run cases.csv {ROLES} --eligible may --places-by site --budget 30%"));
    desk.save("new.csv", &cases.columns(&["id", "sex", "age", "sev", "site"]));
    desk.refuses(apply, 2, &["\"may\"", "--eligible"]);
    desk.save("new.csv", &cases.overwriting("site", "east", |row| row < 40));
    desk.refuses(apply, 2, &["no site \"east\"", "--places"]);
    assert_eq!(at(&desk.json(&format!("{apply} --budget 25%")), "policies.bf.by_site.east"), 10);
    desk.save("new.csv", &cases);
    desk.refuses(&format!("{apply} --unit ward"), 2, &["fresh ranking"]);
    desk.ok(&format!("{apply} --required must")).notes("on top of the budget");
    assert!(
        cases
            .numbers("must")
            .iter()
            .zip(desk.sheet("decided.csv").numbers("cf"))
            .all(|(&must, treated)| must <= treated)
    );
}

#[test]
fn what_a_limit_leaves_uncounted_is_said() {
    let cases = hospitals(1_200, 16, true);
    let (desk, apply) = (desk_with(&cases), "apply results/policy.json new.csv --out decided.csv");
    desk.ok(&format!("run cases.csv {ROLES} --eligible fit --unit ward {SITES}"));
    desk.save("new.csv", &cases.overwriting("sex", "", |row| row % 100 == 0));
    desk.ok(&format!("{apply} --budget 20%")).notes("left out (12) are not counted").notes("the limit's share");
    assert!(!desk.ok(&format!("{apply} {SITES}")).stderr.contains("the limit's share"));
}

#[test]
fn the_shortfall_of_several_options_is_all_that_is_lacking() {
    let cases = hospitals(900, 17, false).with("must", |row, _| u8::from(row < 50));
    let desk = desk_with(&cases);
    let allocate = |places: &str| {
        format!("allocate cases.csv --protected sex --benefit gain,sev,age --required must --places {places}")
    };
    desk.refuses(&allocate("10,10,10"), 2, &["need 30 places of \"gain\"", "20 short"]);
    desk.ok(&allocate("30,10,10"));
}

#[test]
fn a_cap_that_the_sites_cannot_meet_says_that_it_leaves_places_empty() {
    let cases = hospitals(1_200, 14, false);
    let sexes = cases.texts("sex");
    let desk = desk_with(&cases.with("site", |row, _| if sexes[row] == "man" { "north" } else { "south" }));
    let results = desk.json("allocate cases.csv --protected sex --benefit gain --places-by site --places north=300,south=60 --max-gap 5% --format csv --out given");
    assert!(warning(&results, "places-unused").unwrap().contains("at other sites"));
    assert_near(number(&results, "policies.ut.gap.total"), -0.05, 1e-8);
}

#[test]
fn money_and_places_of_options_and_of_sites_hold_at_once() {
    let cases = hospitals(900, 15, false);
    let gain = cases.numbers("gain");
    let desk = desk_with(&cases.with("other", |row, _| 0.5 * gain[row] + Dice(15).normal(row, 5)));
    let limits = "--cost 3,1 --spend 330 --places-by site --places north=90,south=40,west=60,gain=80,other=150 --max-spend-gap 0.01 --maxmin";
    desk.ok(&format!(
        "allocate cases.csv --protected sex --benefit gain,other {RULES} {limits} --format csv --out given"
    ));
    let given = desk.sheet("given/decisions.csv");
    assert_keeps_the_rules(&cases, &given, &["ut", "mm"], [90.0, 40.0, 60.0]);
    for policy in ["bf", "ut", "mm"] {
        let [dear, cheap] = ["gain", "other"]
            .map(|name| given.texts(&format!("{policy}_option")).iter().filter(|&&own| own == name).count());
        assert!(dear <= 80 && cheap <= 150 && (320..=330).contains(&(3 * dear + cheap)), "{policy}: {dear}, {cheap}");
    }
}
