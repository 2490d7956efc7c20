//! Public cohorts, read from the folder that `BENEFAIR_DATA` names.
//!
//! The average benefits are those of grf's causal forest and the gaps are faircause's, in the same roles.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde_json::Value;

use crate::support::{Desk, Sheet, assert_near, at, distance, mean, number, warning};
use crate::unknown_outcomes::kaplan_meier;

const RHC: &str = "--protected sex --x0 Female --confounders age --decision swang1 --treated RHC --outcome dth30 \
    --good No --mediators edu,income,ninsclas,cat1,ca,aps1,scoma1,meanbp1,hrt1,resp1,temp1,pafi1,paco21,ph1,wblc1,\
    hema1,alb1,bili1,crea1,sod1,pot1,surv2md1,das2d3pc,dnr1";
const JOB_CORPS: &str = "--protected female --confounders age,black,hispanic,english --decision assignment \
    --outcome earny4 --mediators educ,hsdegree,geddegree,haschild,cohabmarried,everwkd,mwearn,health";
const SCHOOLS: &str = "--protected is.female --decision treatment --outcome outcome.test.score \
    --confounders mother.attended.secondary.school,family.receives.cash.transfer \
    --mediators failed.at.least.one.school.year,intention.to.save.index,financial.autonomy.index";

/// A file's whole path, quoted for a command line.
fn data(name: &str) -> String {
    let folder = std::env::var_os("BENEFAIR_DATA").expect("set BENEFAIR_DATA to the folder of public cohorts");
    format!("'{}'", PathBuf::from(folder).join(name).canonicalize().expect(name).display())
}

fn study(file: &str, flags: &str) -> Value {
    Desk::new().json(&format!("run {} {flags} --bootstrap 0", data(file)))
}

#[track_caller]
fn assert_agrees(results: &Value, rows: usize, reference: f64, std_error: f64) {
    assert_eq!(results["cohort"]["rows_used"], rows);
    assert_near(number(results, "average_benefit"), reference, std_error);
    assert_near(number(results, "average_benefit.std_error") / std_error, 1.0, 0.25);
}

/// Each effect's reference has its own standard deviation.
#[track_caller]
fn assert_gap(gap: &Value, total: f64, effects: [(f64, f64); 3]) {
    assert_near(number(gap, "total"), total, 0.000_05);
    for (effect, (reference, deviation)) in ["direct", "indirect", "spurious"].into_iter().zip(effects) {
        assert_near(number(gap, effect), reference, 2.0 * deviation);
    }
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn heart_catheterisation_harms_on_average_and_the_summary_says_so() {
    let desk = Desk::new();
    let ran = desk.ok(&format!("run {} {RHC}", data("rhc.csv")));
    ran.says("x0 = Female").says("The treatment harms on average").says("no evidence that the benefit varies");
    ran.notes("warning[harms-on-average]").notes("warning[no-heterogeneity]");

    let results: Value = serde_json::from_str(&desk.read("results/results.json")).unwrap();
    assert_agrees(&results, 5_735, -0.0365, 0.0114);
    let current = &results["policies"]["current"];
    assert_gap(&current["gap"], 0.0441, [(-0.001, 0.014), (0.0385, 0.010), (0.007, 0.011)]);
    // The file has 906 treated women and 1,278 treated men, and the audit's bins must hold them all.
    let bins = current["benefit_fairness"]["bins"].as_array().unwrap();
    for (group, treated) in [("x0", 906.0), ("x1", 1_278.0)] {
        let in_bin =
            |bin: &Value| number(bin, &format!("share_{group}")) * bin[format!("rate_{group}")].as_f64().unwrap_or(0.0);
        assert_near(5_735.0 * bins.iter().map(in_bin).sum::<f64>(), treated, 1e-6);
    }
    assert_near(number(&results, "budget.share"), number(current, "rate"), 1e-12);
    assert!(number(&results, "policies.bf.rate") <= number(current, "rate") + 1e-12);
    // A benefit that does not vary has no gap. The groups are near halves, so a gap has twice the average's error.
    assert_near(number(&results, "benefit_gap.total"), 0.0, 2.0 * number(&results, "benefit_gap.total.std_error"));
    assert_near(
        number(&results, "benefit_gap.total.std_error") / number(&results, "average_benefit.std_error"),
        2.0,
        0.2,
    );
    // So few benefit that nothing is scarce and no pathway is removed.
    assert!(number(&results, "budget.share_who_benefit") < 0.1);
    assert_eq!(results["policies"]["cf"]["gap"], results["policies"]["bf"]["gap"]);
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn aspirin_after_a_stroke_helps_a_little() {
    let roles = "--protected SEX --confounders AGE --mediators RCONSC,RSBP,RDELAY,RATRIAL,STYPE \
                 --decision RXASP --treated Y --outcome OCCODE --good 3,4 --bad 1,2";
    let results = study("ist.csv.gz", roles);
    assert_agrees(&results, 19_285, 0.0141, 0.0063);
    assert!(warning(&results, "rows-dropped").unwrap().contains("150 of 19,435"));
    let within_hospitals = study("ist.csv.gz", &format!("{roles} --confounders HOSPNUM --cluster HOSPNUM"));
    assert_agrees(&within_hospitals, 19_285, 0.0141, 0.0063);
    assert_eq!(within_hospitals["cohort"]["covariates"][1]["kind"], "category");
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn job_training_raises_earnings_and_a_budget_of_a_fifth_binds() {
    let results = study("jobcorps.csv", &format!("{JOB_CORPS} --budget 0.2 --remove total"));
    assert_agrees(&results, 9_240, 20.9, 4.2);
    assert_eq!(results["budget"]["scarce"], true);
    for policy in ["bf", "cf", "ut"] {
        assert_near(number(&results["policies"][policy], "rate"), 0.2, 1e-9);
    }
    assert_near(number(&results, "counterfactual_gap.cf.direct"), 0.0, 1e-12);
    assert_near(number(&results, "counterfactual_gap.cf.indirect"), 0.0, 0.03);
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn taking_part_in_job_training_does_what_an_instrumental_forest_finds() {
    let results = study("jobcorps.csv", &format!("{JOB_CORPS} --take-up trainy1"));
    assert_near(number(&results, "take_up.benefit_if_taken"), 56.5, 13.8);
    assert_near(number(&results, "take_up.extra"), 0.85 - 0.51, 0.02);
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn a_replay_of_the_catheter_study_by_its_dates_fills_the_places_evenly() {
    let (desk, all) =
        (Desk::new(), Sheet::parse(&std::fs::read_to_string(data("rhc.csv").trim_matches('\'')).unwrap()));
    // The dates count days from 1960. The catheter harms on average, so the scarce thing here is to go without it.
    let all = all.with("id", |row, _| row);
    let days = all.numbers("sadmdte");
    let all = all.with("came", |row, _| benefair::table::spell_date(days[row] - 3_653.0));
    let rows = |is_later: bool| Vec::from_iter((0..days.len()).filter(|&row| (days[row] >= 11_688.0) == is_later));
    desk.save("early.csv", &all.rows(rows(false)));
    desk.save("later.csv", &all.rows(rows(true)));
    desk.ok(&format!("run early.csv {} --id id --bootstrap 0", RHC.replace("--treated RHC", "--untreated RHC")));
    desk.ok("ledger open q.db results/policy.json --like early.csv --policy bf --places 900 --expect 2500 --from 1992-01-01 --until 1994-01-31");
    desk.ok("ledger decide q.db later.csv --arrived came --out decided.csv");
    let (mut benefits, treated) =
        (desk.sheet("decided.csv").numbers("benefit"), desk.sheet("decided.csv").numbers("treated"));
    let gain: f64 = benefits.iter().zip(&treated).map(|(benefit, treated)| benefit * treated).sum();
    benefits.sort_by(|a, b| b.total_cmp(a));
    let share = gain / benefits[..900].iter().map(|own| own.max(0.0)).sum::<f64>();
    assert!(share >= 0.97 && treated.iter().sum::<f64>() <= 900.0, "{share}");
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn one_table_reads_alike_from_stata_spss_and_sas() {
    for file in
        ["sample.dta", "sample.sav", "sample.zsav", "sample.sas7bdat", "sample_bincompressed.sas7bdat", "sample.xpt"]
    {
        let listing = Desk::new().ok(&format!("init {}", data(&format!("formats/{file}"))));
        listing.says("5 rows").says("\"-1000.3\", \"-1.4\", \"1.1\", \"1.2\", \"1000.3\"").says("\"2018-05-06\"");
    }
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn a_code_page_of_sas_is_read_or_refused_by_name() {
    let desk = Desk::new();
    desk.ok(&format!("init {}", data("formats/big5.sas7bdat"))).says("其他");
    let mut file = std::fs::read(data("formats/cp932.sas7bdat").trim_matches('\'')).unwrap();
    desk.ok(&format!("init {}", data("formats/cp932.sas7bdat"))).says("東京");
    // The same file, declared to be in a code page of DOS.
    file[70] = 42;
    desk.write("dos.sas7bdat", &file);
    desk.refuses("init dos.sas7bdat", 1, &["code page CP850"]);
    desk.ok("init dos.sas7bdat --encoding shift_jis").says("東京");
    file[70] = 250;
    desk.write("unheard-of.sas7bdat", file);
    desk.refuses("init unheard-of.sas7bdat", 1, &["character set code 250"]);
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn combination_therapy_raises_cell_counts() {
    let roles = "--protected race --confounders age,gender --mediators wtkg,karnof,cd40,cd80,symptom,preanti \
                 --decision treat --outcome cd420";
    assert_agrees(&study("actg175.txt", roles), 2_139, 51.5, 5.3);
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn combination_therapy_delays_progression_as_the_kaplan_meier_curves_show() {
    let text = std::fs::read_to_string(data("actg175.txt").trim_matches('\'')).unwrap();
    let trial = Sheet::parse(&text.replace(' ', ",").replace(['\r', '"'], ""));
    let (days, events, arms) = (trial.numbers("days"), trial.numbers("cens"), trial.numbers("treat"));
    let [untreated, treated] = [0.0, 1.0].map(|arm| {
        let rows = (0..days.len()).filter(|&row| arms[row] == arm);
        kaplan_meier(rows.map(|row| (days[row], events[row] == 1.0)).collect(), 730.0)[0]
    });
    let roles = "--protected race --confounders age,gender --mediators wtkg,karnof,cd40,cd80,symptom,preanti \
                 --decision treat --time days --event cens --horizon 730";
    // Greenwood's formula gives the difference this standard error.
    assert_agrees(&study("actg175.txt", roles), 2_139, treated - untreated, 0.022);
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn a_trial_randomised_by_school_has_twice_the_error_once_schools_are_named() {
    let clustered = study("schoolrct.csv", &format!("{SCHOOLS} --cluster school"));
    assert_agrees(&clustered, 15_661, 4.46, 0.534);
    assert_near(number(&clustered, "average_benefit.std_error"), 0.534, 0.05);
    assert_near(number(&study("schoolrct.csv", SCHOOLS), "average_benefit.std_error"), 0.225, 0.02);
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn a_programme_for_whole_schools_splits_none() {
    assert!(
        warning(
            &study("schoolrct.csv", &format!("{SCHOOLS} --cluster school --learner linear --splits 1")),
            "splits-clusters"
        )
        .is_some()
    );
    let (desk, file) = (Desk::new(), data("schoolrct.csv"));
    let results = desk.json(&format!("run {file} {SCHOOLS} --unit school --add lottery,graded --format csv"));
    assert_near(number(&results, "average_benefit.std_error"), 0.534, 0.05);
    assert_eq!(warning(&results, "splits-clusters"), None);
    let (table, decisions) =
        (Sheet::parse(&std::fs::read_to_string(file.trim_matches('\'')).unwrap()), desk.sheet("results/decisions.csv"));
    let (schools, rows) = (table.texts("school"), decisions.numbers("row"));
    for policy in ["bf", "cf", "ut", "lottery", "graded"] {
        let decided = BTreeSet::from_iter(
            rows.iter().zip(decisions.texts(policy)).map(|(&row, treated)| (schools[row as usize], treated)),
        );
        assert_eq!(at(&results, "limits.units"), decided.len(), "{policy}");
    }
}

/// Each reference is a plain difference in means, with its standard error.
#[track_caller]
fn assert_each_agrees(results: &Value, path: &str, references: &[(&str, f64, f64)]) {
    for &(name, reference, std_error) in references {
        let found = at(results, &format!("{path}.{name}.average_benefit"));
        assert_near(number(found, "estimate"), reference, std_error);
        assert_near(number(found, "std_error") / std_error, 1.0, 0.3);
    }
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn six_bonuses_shorten_unemployment_and_the_last_was_closed_to_late_entrants() {
    let roles = "--protected race --confounders female,agelt35,agegt54 --mediators dep,recall,durable,nondurable \
                 --decision tg --untreated 0 --options 1,2,3,4,5,6 --outcome inuidur1 --lower-is-better";
    let weeks = [
        ("1", 0.278, 0.337),
        ("2", 0.725, 0.280),
        ("3", 0.387, 0.312),
        ("4", 0.832, 0.311),
        ("5", 0.147, 0.311),
        ("6", 1.002, 0.336),
    ];
    assert_each_agrees(&study("penn.csv.gz", roles), "by_option", &weeks);
    let with_quarters = study("penn.csv.gz", &format!("{roles} --confounders q5,q6"));
    assert!(warning(&with_quarters, "poor-overlap").unwrap().contains("never got the option \"6\""));
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn each_of_three_therapies_raises_cell_counts() {
    let roles = "--protected race --confounders age,gender --mediators wtkg,karnof,cd40,cd80,symptom,preanti \
                 --decision arms --options 1,2,3 --outcome cd420";
    assert_each_agrees(
        &study("actg175.txt", roles),
        "by_option",
        &[("1", 67.0, 8.9), ("2", 35.9, 8.2), ("3", 38.2, 8.4)],
    );
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn job_training_helps_white_applicants_more_than_hispanic_ones() {
    let roles = JOB_CORPS
        .replace("female --confounders age,black,hispanic,english", "white,black,hispanic --confounders age,english");
    let results = study("jobcorps.csv", &format!("{roles} --reference 1,0,0"));
    let names = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 0, 0)]
        .map(|(a, b, c)| format!("white = {a} & black = {b} & hispanic = {c}"));
    let references =
        [(&*names[0], 30.0, 8.3), (&names[1], 19.8, 5.3), (&names[2], -11.9, 10.6), (&names[3], 10.0, 15.3)];
    assert_each_agrees(&results, "by_option.1.by_group", &references);
    assert!(number(&results, &format!("by_option.1.by_group.{}.p_value", names[2])) < 0.05);
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn the_response_to_hours_of_training_rises_and_then_falls() {
    let roles = "--protected female --confounders age,race_white,race_black,race_hispanic,ntv_engl --decision d --outcome y \
                 --mediators hgrd,educ_geddiploma,educ_hsdiploma,haschldY0,everwkd,mwearn,hohhd0,h1_fair_poor";
    let results = study("jobcorps-hours.csv.gz", &format!("{roles} --doses 160,400,1000,2000"));
    let benefit = |band: &str, field: &str| number(&results, &format!("by_option.{band}.average_benefit.{field}"));
    assert!(benefit("400-1000", "low") > 0.0 && benefit("2000+", "estimate") < benefit("400-1000", "low"));
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn giving_up_smoking_adds_weight() {
    let roles = "--protected sex --confounders age,race --decision qsmk --outcome wt82_71 \
                 --mediators education,smokeintensity,smokeyrs,exercise,active,wt71";
    assert_agrees(&study("nhefs.csv", roles), 1_566, 3.42, 0.48);
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn the_gap_in_rearrest_is_indirect_and_spurious() {
    let results = Desk::new().json(&format!(
        "decompose {} --target two_year_recid --protected race --x0 Caucasian --confounders age,sex \
         --mediators juv_fel_count,juv_misd_count,juv_other_count,priors_count,c_charge_degree",
        data("compas.csv")
    ));
    assert_gap(&results["gap"], 0.0864, [(-0.008, 0.012), (0.0517, 0.005), (0.042, 0.013)]);
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn the_total_pathway_can_be_removed_through_24_mediators_and_saved() {
    let desk = Desk::new();
    let results = desk.json(&format!("run {} {RHC} --remove total --bootstrap 0 --format csv", data("rhc.csv")));
    assert_near(number(&results, "counterfactual_gap.benefit.direct"), 0.0, 1e-12);
    let indirect = &results["counterfactual_gap"]["benefit"]["indirect"];
    assert_near(number(indirect, "estimate"), 0.0, 3.0 * number(indirect, "std_error"));

    desk.ok(&format!("apply results/policy.json {} --out again.csv", data("rhc.csv")));
    let columns = ["benefit", "counterfactual_benefit", "bf_probability", "cf_probability", "ut_probability"];
    assert!(desk.sheet("again.csv").columns(&columns) == desk.sheet("results/decisions.csv").columns(&columns));
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn infants_benefits_are_estimated_with_under_half_the_error_of_the_best_peer() {
    /// The best peer's mean error over these ten replicates, from docs/learners.md.
    const PEER: f64 = 1.96;
    let desk = Desk::new();
    let confounders = Vec::from_iter([6].into_iter().chain(8..=25).map(|column| format!("x{column}"))).join(",");
    let roles = format!("--protected x7 --confounders {confounders} --mediators x1,x2,x3,x4,x5 --decision d");
    let error = |replicate| {
        let file = data(&format!("ihdp/{replicate}.parquet"));
        desk.ok(&format!("run {file} {roles} --outcome y --bootstrap 0 --format csv"));
        desk.ok(&format!("allocate {file} --protected x7 --benefit true_benefit --budget 1 --format csv --out truth"));
        let truth = desk.sheet("truth/decisions.csv").numbers("benefit");
        let spread = distance(&truth, &vec![mean(truth.iter().copied()); truth.len()]);
        let error = distance(&desk.sheet("results/decisions.csv").numbers("benefit"), &truth);
        // The outcome's noise has a spread of 1, which limits what can be learned of a benefit that varies less.
        assert!(error < spread.max(1.0) / 2.0, "replicate {replicate}: {error} against a spread of {spread}");
        error
    };
    assert!(mean((1..=10).map(error)) < PEER / 2.0);
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn the_mimic_demo_gives_84_stays_which_are_too_few_to_conclude_from() {
    let desk = Desk::new();
    let built = desk.ok(&format!("mimic {} --out cohort.csv", data("mimic-iv-demo")));
    built.says("140 ICU stays").says("49 excluded").says("84 in the cohort, of which 9 ventilated");
    let cohort = desk.sheet("cohort.csv");
    let columns = "stay_id,subject_id,sex,age,sofa,resp_rate,pao2,o2_pre,o2_post,ventilated,stability";
    assert_eq!(cohort.names.join(","), columns);
    assert_near(mean(cohort.numbers("o2_pre")), 96.467, 0.000_5);
    assert_near(mean(cohort.numbers("o2_post")), 96.336, 0.000_5);

    built.notes("benefair run cohort.csv --study cohort.study.toml");
    desk.ok("run cohort.csv --study cohort.study.toml").says("clusters").notes("84 rows are too few to conclude from");
}

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn every_file_reads_with_no_flag() {
    let files = [
        ("rhc.csv", 5_735),
        ("ist.csv.gz", 19_435),
        ("jobcorps.csv", 9_240),
        ("actg175.txt", 2_139),
        ("schoolrct.csv", 17_299),
        ("nhefs.csv", 1_629),
        ("compas.csv", 7_214),
        ("mimic-iv-demo/icu/icustays.csv.gz", 140),
        ("mimic-iv-demo/hosp/patients.csv.gz", 100),
    ];
    let desk = Desk::new();
    let infants = (1..=10).map(|replicate| (format!("ihdp/{replicate}.parquet"), 747));
    for (file, rows) in files.map(|(file, rows)| (file.to_owned(), rows)).into_iter().chain(infants) {
        desk.ok(&format!("init {}", data(&file))).says(&format!("has {rows} rows"));
    }
    for table in ["derived/sofa", "hosp/admissions", "hosp/d_labitems", "hosp/labevents", "icu/d_items"] {
        desk.ok(&format!("init {}", data(&format!("mimic-iv-demo/{table}.csv.gz"))));
    }
    for events in ["chart", "input", "output", "procedure"] {
        desk.ok(&format!("init {}", data(&format!("mimic-iv-demo/icu/{events}events.csv.gz"))));
    }
}
