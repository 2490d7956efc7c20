//! Warnings that no other module provokes, and a study that deserves none.

use crate::support::{CLINIC, CLINIC_ROLES, Desk, QUICK, number, warning};

#[test]
fn a_sound_study_has_no_warning() {
    let (desk, _) = Desk::with_clinic(1_000);
    assert_eq!(desk.study("")["warnings"], serde_json::json!([]));
}

#[test]
fn a_harmful_treatment_is_called_so_and_given_to_nobody() {
    let desk = Desk::new();
    desk.sample(&CLINIC.replace("treated * _benefit", "treated * (_benefit - 10)"), "--rows 500", "cases.csv");
    let ran = desk.ok(&format!("run cases.csv {CLINIC_ROLES} {QUICK}"));
    ran.says("The treatment harms on average").notes("[harms-on-average]").notes("treat nobody");
    let results = desk.study("");
    assert_eq!(number(&results, "policies.bf.rate"), 0.0);
    assert!(number(&results, "policies.bf.gain_over_current.low") > 0.0);
    // The doubt goes wherever the policy does.
    desk.ok("apply results/policy.json cases.csv --out decided.csv").notes("[harms-on-average]: From the study");
}

#[test]
fn without_scarcity_no_pathway_is_removed() {
    let (desk, _) = Desk::with_clinic(500);
    let results = desk.study("--budget 100% --remove total");
    assert!(warning(&results, "not-scarce").unwrap().contains("no pathway was removed"));
    assert_eq!(results["policies"]["cf"]["gap"], results["policies"]["bf"]["gap"]);
}

#[test]
fn a_few_clusters_and_no_covariates_are_pointed_out() {
    let (desk, cases) = Desk::with_clinic(500);
    desk.save("cases.csv", &cases.with("hospital", |row, _| row % 12));
    let results = desk.json("decompose cases.csv --protected sex --target health --cluster hospital");
    assert!(warning(&results, "few-clusters").unwrap().contains("12"));
    assert!(warning(&results, "no-covariates").is_some());
}

#[test]
fn groups_that_barely_overlap_are_pointed_out() {
    let desk = Desk::new();
    desk.sample(&CLINIC.replace("\"0.5 * sex + 0.2", "\"8 * sex + 0.2"), "--rows 1000", "cases.csv");
    let results = desk.json("decompose cases.csv --protected sex --target health --mediators severity");
    assert!(warning(&results, "poor-group-overlap").is_some());
}

#[test]
fn new_people_without_the_studys_id_are_pointed_out() {
    let (desk, cases) = Desk::with_clinic(200);
    desk.save("cases.csv", &cases.with("patient", |row, _| row));
    desk.study("--id patient");
    desk.save("new.csv", &cases);
    let results = desk.json("apply results/policy.json new.csv --out decided.csv");
    assert!(warning(&results, "no-id").unwrap().contains("\"patient\""));
}

#[test]
fn a_group_in_two_clusters_or_of_two_heavy_rows_supports_no_conclusion() {
    let desk = Desk::new();
    let line = |row: usize| {
        let (group, weight) = if row < 40 { ("b", if row < 2 { 3.0 } else { 0.02 }) } else { ("a", 1.0) };
        format!("{group},{},{},{weight}\n", row % 7, row / 20)
    };
    desk.write("pay.csv", format!("group,pay,site,weight\n{}", String::from_iter((0..800).map(line))));
    let decompose = |flags: &str| desk.json(&format!("decompose pay.csv --protected group --target pay {flags}"));
    assert!(warning(&decompose(""), "small-sample").is_none());
    assert!(warning(&decompose("--cluster site"), "small-sample").unwrap().contains("2 in effect"));
    assert!(warning(&decompose("--weights weight"), "small-sample").unwrap().contains("count as 3"));
}

#[test]
fn a_short_list_is_allocated_though_its_gap_cannot_be_explained() {
    let desk = Desk::new();
    desk.write("list.csv", "group,gain,age\na,4,30\na,3,40\nb,2,50\nb,1,60\n");
    let allocate = |flags: &str| desk.json(&format!("allocate list.csv --protected group --benefit gain {flags}"));
    let results = allocate("--places 2 --confounders age");
    assert!(number(&results, "policies.bf.rate_x0") == 1.0 && results["policies"]["bf"]["gap"].is_null());
    assert!(warning(&allocate("--budget 10%"), "no-places").is_some());
}
