//! Which option people get and who is lost are allowed for as carefully as who is treated.

use serde_json::Value;

use crate::support::{Desk, Dice, Sheet, assert_near, at, logistic, mean, number, warning};

const ROLES: &str =
    "--protected sex --mediators sev --decision d --learner linear --splits 1 --bootstrap 0 --format csv";
const OPTIONS: &str = "--outcome y --untreated none --options a,b";
const BY_SITE: &str = "--confounders age,site --cluster site";
const SITES: usize = 60;

fn people(dice: Dice) -> Sheet {
    Sheet::blank(2_400)
        .with("sex", |row, _| u8::from(dice.uniform(row, 0) < 0.5))
        .with("age", |row, _| (600.0 + 100.0 * dice.normal(row, 1)).round() / 10.0)
        .with("sev", |row, _| dice.normal(row, 2))
        .with("site", |row, _| format!("s{}", row % SITES))
}

fn study(desk: &Desk, cases: &Sheet, flags: &str) -> Value {
    desk.save("cases.csv", cases);
    desk.json(&format!("run cases.csv {ROLES} {flags}"))
}

/// Checks that over eight cohorts each option's estimate is right on average, and seldom far out.
#[track_caller]
fn assert_unbiased(cases: impl Fn(Dice) -> Sheet, flags: &str, truth: f64) {
    let studies = Vec::from_iter((0..8).map(|seed| study(&Desk::new(), &cases(Dice(seed)), flags)));
    for option in at(&studies[0], "by_option").as_object().unwrap().keys() {
        let error = |results: &Value| {
            let benefit = &results["by_option"][option]["average_benefit"];
            (number(benefit, "estimate") - truth) / number(benefit, "std_error")
        };
        let errors = Vec::from_iter(studies.iter().map(error));
        assert!(mean(errors.clone()).abs() < 1.1 && errors.iter().all(|error| error.abs() < 3.5), "{errors:?}");
    }
    assert!(studies.iter().all(|results| warning(results, "imbalance").is_none()));
}

fn arm(lot: f64, [first, second]: [f64; 2]) -> &'static str {
    ["a", "b", "none"][usize::from(lot >= first) + usize::from(lot >= first + second)]
}

#[test]
fn useless_options_stay_useless_when_the_better_sites_favour_one() {
    let cases = |dice: Dice| {
        let quality = |row: usize| dice.normal(row % SITES, 3);
        let chances = |row| [1.2, -1.2].map(|slope| logistic(slope * quality(row)) * 2.0 / 3.0);
        people(dice)
            .with("d", |row, _| arm(dice.uniform(row, 4), chances(row)))
            .with("y", |row, _| quality(row) - 0.5 * dice.normal(row, 2) + dice.normal(row, 5))
    };
    assert_unbiased(cases, &format!("{OPTIONS} {BY_SITE}"), 0.0);
}

/// Both options add 0.1 in one wave and 0.9 in the other. The waves have these chances of each.
fn waves(dice: Dice, chances: [[f64; 2]; 2]) -> Sheet {
    let got = |row: usize| arm(dice.uniform(row, 4), chances[row % 2]);
    people(dice)
        .with("pa", |row, _| chances[row % 2][0])
        .with("pb", |row, _| chances[row % 2][1])
        .with("p", |row, _| chances[row % 2].iter().sum::<f64>())
        .with("d", |row, _| got(row))
        .with("y", |row, _| f64::from(got(row) != "none") * [0.1, 0.9][row % 2] + dice.normal(row, 5))
}

#[test]
fn the_mix_of_options_may_differ_between_the_strata_of_a_trial() {
    assert_unbiased(|dice| waves(dice, [[0.4, 0.1], [0.15, 0.55]]), &format!("{OPTIONS} --propensity p"), 0.5);
}

#[test]
fn a_trial_can_state_the_chance_of_each_option() {
    let cases = |dice| waves(dice, [[0.5, 0.1], [0.1, 0.5]]);
    assert_unbiased(cases, &format!("{OPTIONS} --propensity pa,pb"), 0.5);

    let (desk, cases) = (Desk::new(), cases(Dice(0)));
    assert_eq!(warning(&study(&desk, &cases, &format!("{OPTIONS} --propensity pa,pb")), "propensity-mismatch"), None);
    let swapped = study(&desk, &cases, &format!("{OPTIONS} --propensity pb,pa"));
    assert!(warning(&swapped, "propensity-mismatch").unwrap().contains("order"));
    let line = format!("run cases.csv {ROLES} --outcome y --untreated none");
    desk.refuses(&format!("{line} --options a,b --propensity pa,p"), 1, &["add up to less than 1"]);
    desk.refuses(&format!("{line} --propensity pa,pb"), 1, &["2 chances for 1 option"]);
}

#[test]
fn the_chances_of_the_options_may_be_shares() {
    let cases = |dice| waves(dice, [[0.4, 0.2]; 2]);
    assert_unbiased(cases, &format!("{OPTIONS} --propensity 0.4,20%"), 0.5);

    let desk = Desk::new();
    let swapped = study(&desk, &cases(Dice(0)), &format!("{OPTIONS} --propensity 0.2,0.4"));
    assert!(warning(&swapped, "propensity-mismatch").unwrap().contains("got \"a\""));
    desk.refuses(&format!("run cases.csv {ROLES} {OPTIONS} --propensity 0.6,0.6"), 1, &["add up to less than 1"]);
    desk.refuses(&format!("run cases.csv {ROLES} {OPTIONS} --propensity 0.6,7"), 1, &["\"7\""]);
}

#[test]
fn an_option_that_one_stratum_never_got_has_the_interval_of_the_other() {
    let (desk, cases) = (Desk::new(), waves(Dice(0), [[0.3, 0.3], [0.5, 0.0]]));
    // It is a comparison of 360 people with 480, and the outcome's deviation is 1.
    let std_error = f64::sqrt(1.0 / 360.0 + 1.0 / 480.0);
    for chances in ["p", "pa,pb"] {
        let results = study(&desk, &cases, &format!("{OPTIONS} --propensity {chances}"));
        assert_near(number(&results, "by_option.b.average_benefit.std_error"), std_error, 0.15 * std_error);
        assert_near(number(&results, "by_option.b.average_benefit"), 0.1, 3.5 * std_error);
        assert!(warning(&results, "poor-overlap").unwrap().contains("nobody got the option \"b\""));
    }
    desk.refuses(&format!("run cases.csv {ROLES} {OPTIONS} --propensity pb,pa"), 1, &["no chance", "order"]);

    let offices = cases.with("office", |row, _| ["north", "south"][row % 2]);
    let results = study(&desk, &offices, &format!("{OPTIONS} --propensity pa,pb --confounders office"));
    assert_near(number(&results, "by_option.b.share_closed"), 0.5, 0.01);
}

#[test]
fn a_useless_treatment_stays_useless_when_the_worst_sites_lose_their_treated() {
    let risk = |dice: Dice, row: usize| dice.normal(row % SITES, 3);
    let is_treated = |dice: Dice, row: usize| dice.uniform(row, 4) < 0.5;
    let trial = |dice: Dice| people(dice).with("d", |row, _| u8::from(is_treated(dice, row)));
    let censored = |dice: Dice| {
        let death = |row| -dice.uniform(row, 5).ln() * 500.0 / risk(dice, row).exp();
        let stay = |row| if is_treated(dice, row) { 600.0 / risk(dice, row).exp() } else { 3_000.0 };
        let end = |row| -dice.uniform(row, 6).ln() * stay(row);
        trial(dice)
            .with("died", |row, _| u8::from(death(row) <= end(row)))
            .with("days", |row, _| death(row).min(end(row)).ceil())
    };
    assert_unbiased(censored, &format!("--time days --event died --horizon 365 {BY_SITE}"), 0.0);

    // The best sites lose their untreated instead, so every site loses as many.
    let missing = |dice: Dice| {
        let sign = |row| if is_treated(dice, row) { -1.0 } else { 1.0 };
        let is_lost = |row| dice.uniform(row, 6) > logistic(1.0 + 0.8 * sign(row) * risk(dice, row));
        trial(dice).with("y", |row, _| dice.normal(row, 5) - risk(dice, row)).overwriting("y", "", is_lost)
    };
    assert_unbiased(missing, &format!("--outcome y --missing-outcomes adjust {BY_SITE}"), 0.0);

    // Sites that are numbered are taken for amounts, which the check of balance sees.
    let numbered = |dice: Dice| missing(dice).with("site", |row, _| row % SITES);
    let flags = "--outcome y --missing-outcomes adjust --confounders age,site";
    let results = study(&Desk::new(), &numbered(Dice(0)), flags);
    assert!(
        warning(&results, "imbalance").unwrap().contains("outcome is known still differ from everyone in \"site\"")
    );
    assert_unbiased(numbered, &format!("{flags} --categorical site"), 0.0);
}

#[test]
fn no_policy_gives_an_option_past_the_age_of_its_oldest_recipient() {
    for dice in (0..8).map(Dice) {
        let (desk, ages) = (Desk::new(), people(dice).numbers("age"));
        let got = |row: usize| arm(dice.uniform(row, 4), if ages[row] >= 68.0 { [0.5, 0.0] } else { [0.3, 0.3] });
        let cases = people(dice)
            .with("d", |row, _| got(row))
            .with("y", |row, _| f64::from(got(row) == "b") * (0.03 * ages[row] - 1.0) + dice.normal(row, 5));
        let results = study(&desk, &cases, &format!("{OPTIONS} --confounders age --add lottery,graded"));
        assert!(warning(&results, "poor-overlap").unwrap().contains("\"age\""));
        assert_near(
            number(&results, "by_option.b.share_closed"),
            mean(ages.iter().map(|&age| f64::from(age >= 68.0))),
            0.03,
        );

        desk.ok("apply results/policy.json cases.csv --out decided.csv");
        for decisions in ["results/decisions.csv", "decided.csv"].map(|file| desk.sheet(file)) {
            for policy in ["bf", "cf", "ut", "lottery", "graded"] {
                let chances = decisions.numbers(&format!("{policy}_probability_b"));
                assert!(chances.iter().zip(&ages).all(|(&chance, &age)| age < 68.0 || chance == 0.0), "{policy}");
            }
        }
    }
}

#[test]
fn a_hidden_twin_of_a_measured_cause_is_about_as_strong_as_it() {
    let times = (0..8).map(Dice).map(|dice| {
        let cause = |row, stream| if dice.uniform(row, stream) < 0.5 { -1.0 } else { 1.0 };
        let both = |row| cause(row, 2) + cause(row, 3);
        let cases = people(dice)
            .with("sev", |row, _| cause(row, 2))
            .with("d", |row, _| u8::from(dice.uniform(row, 4) < logistic(0.6 * both(row))))
            .with("y", |row, _| both(row) + 0.5 * dice.normal(row, 5));
        number(&study(&Desk::new(), &cases, "--outcome y"), "sensitivity.times_strongest_to_erase_estimate")
    });
    assert_near(mean(times), 1.0, 0.2);
}

#[test]
fn columns_that_stand_in_for_each_other_are_one_yardstick() {
    for dice in (0..8).map(Dice) {
        let score = |row| dice.normal(row, 2) + 0.02 * dice.normal(row, 3);
        let cases = people(dice)
            .with("score", |row, _| score(row))
            .with("d", |row, _| u8::from(dice.uniform(row, 4) < logistic(score(row))))
            .with("y", |row, _| dice.normal(row, 5) - dice.normal(row, 2));
        let results = study(&Desk::new(), &cases, "--outcome y --confounders age,score");
        let mut names =
            ["column", "together_with.0"].map(|field| at(&results, &format!("strongest_covariate.{field}")).as_str());
        names.sort_unstable();
        assert_eq!(names, [Some("score"), Some("sev")]);
    }
}
