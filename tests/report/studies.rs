//! Small studies whose reports the tests read. Each is run once.

use std::sync::LazyLock;

use benefair::benefit::Learner;
use benefair::cohort::Pathway;
use benefair::results::Results;
use benefair::table::polars::prelude::{Column, DataFrame};
use benefair::{Settings, Share, Study};

pub(crate) const ROWS: usize = 1_200;

/// Markup that would set the page's title, or fetch something, if it were not escaped.
pub(crate) const HOSTILE: [&str; 7] = [
    "<script>document.title='ran'</script>",
    "\"><img src=x onerror=document.title='ran'>",
    "</text></svg><svg onload=document.title='ran'>",
    "</title></style><script>document.title='ran'</script>",
    "turned\u{202e}round\u{7}",
    "WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW",
    "重症度重症度重症度重症度重症度重症度重症度﷽﷽",
];

/// Names for the group, a confounder, a mediator, the decision and the outcome, then the two groups.
const PLAIN: [&str; 7] = ["sex", "age", "severity", "ventilated", "health", "female", "male"];

/// A uniform number from SplitMix64.
fn uniform(row: usize, stream: usize) -> f64 {
    let mut bits = ((row * 8 + stream + 1) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits >> 11) as f64 / (1u64 << 53) as f64
}

fn severity(row: usize) -> f64 {
    uniform(row, 0).powf([1.0, 0.7][row % 2])
}

fn is_treated(row: usize) -> bool {
    uniform(row, 1) < 0.15 + 0.5 * severity(row)
}

/// An outcome that treatment improves most for the severely ill.
pub(crate) fn health(row: usize) -> f64 {
    uniform(row, 2) + 2.0 * severity(row) * f64::from(is_treated(row))
}

pub(crate) fn id(row: usize) -> String {
    format!("patient-{row:05}")
}

fn study(names: [&str; 7], rows: usize, outcome: impl Fn(usize) -> f64, change: impl FnOnce(&mut Settings)) -> Results {
    let [group, confounder, mediator, decision, result, x0, x1] = names;
    let numbers =
        |name: &str, value: &dyn Fn(usize) -> f64| Column::new(name.into(), Vec::from_iter((0..rows).map(value)));
    let columns = vec![
        Column::new("id".into(), Vec::from_iter((0..rows).map(id))),
        Column::new(group.into(), Vec::from_iter((0..rows).map(|row| [x0, x1][row % 2]))),
        numbers(confounder, &|row| (20.0 + 60.0 * uniform(row, 3)).round()),
        numbers(mediator, &severity),
        numbers(decision, &|row| f64::from(is_treated(row))),
        numbers(result, &outcome),
    ];
    let mut settings = Settings::default();
    (settings.protected, settings.id) = (Some(group.into()), Some("id".into()));
    (settings.confounders, settings.mediators) = (vec![confounder.into()], vec![mediator.into()]);
    (settings.decision, settings.outcome) = (Some(decision.into()), Some(result.into()));
    (settings.learner, settings.splits, settings.bootstrap) = (Some(Learner::Linear), Some(2), Some(20));
    change(&mut settings);
    benefair::run(&DataFrame::new(rows, columns).unwrap(), &settings).unwrap().results
}

fn plain(outcome: impl Fn(usize) -> f64, change: impl FnOnce(&mut Settings)) -> Results {
    study(PLAIN, ROWS, outcome, change)
}

pub(crate) static ORDINARY: LazyLock<Results> = LazyLock::new(|| plain(health, |_| {}));

pub(crate) static SURGERY: LazyLock<Results> =
    LazyLock::new(|| Study::demo("surgery", 6_000, &Settings::default(), |_| {}).unwrap().results);

pub(crate) static RELAPSE: LazyLock<Results> =
    LazyLock::new(|| Study::demo("relapse", ROWS, &Settings::default(), |_| {}).unwrap().results);

pub(crate) static SURVEY: LazyLock<Results> =
    LazyLock::new(|| Study::demo("survey", ROWS, &Settings::default(), |_| {}).unwrap().results);

pub(crate) static HOSTILE_NAMES: LazyLock<Results> =
    LazyLock::new(|| study(HOSTILE, ROWS, health, |settings| settings.remove = Some(Pathway::Total)));

pub(crate) static HOSTILE_LABELS: LazyLock<Results> = LazyLock::new(|| {
    plain(health, |settings| {
        let pairs =
            |names: &[&str]| names.iter().zip(HOSTILE).map(|(name, text)| (name.to_string(), text.into())).collect();
        settings.labels = pairs(&["health", "severity", "sex", "ventilated", "age"]);
        settings.units = pairs(&["severity", "age", "health"]);
        settings.value_labels = pairs(&["sex:female", "sex:male", "ventilated:1", "ventilated:0"]);
    })
});

/// Treatment does the same harm to everyone, so no policy treats anyone.
pub(crate) static HARMFUL: LazyLock<Results> =
    LazyLock::new(|| plain(|row| f64::from(uniform(row, 2) > 0.2 + 0.6 * f64::from(is_treated(row))), |_| {}));

pub(crate) static TOO_SMALL: LazyLock<Results> = LazyLock::new(|| study(PLAIN, 150, health, |_| {}));

/// A trial with no other columns, no bootstrap and a budget for everyone.
pub(crate) static BARE: LazyLock<Results> = LazyLock::new(|| {
    plain(health, |settings| {
        (settings.confounders, settings.mediators) = (Vec::new(), Vec::new());
        (settings.bootstrap, settings.propensity, settings.budget) = (Some(0), Some(0.4), Some(Share::Of(1.0)));
    })
});

/// A cost in the billions, which treatment lowers.
pub(crate) static HUGE_COST: LazyLock<Results> =
    LazyLock::new(|| plain(|row| 4e9 - 1e9 * health(row), |settings| settings.lower_is_better = true));

pub(crate) static TINY: LazyLock<Results> = LazyLock::new(|| plain(|row| 1e-9 * health(row), |_| {}));

pub(crate) static MANY_COLUMNS: LazyLock<Results> = LazyLock::new(|| {
    let mut results = ORDINARY.clone();
    results.settings.mediators = (0..300).map(|at| format!("laboratory_value_{at}")).collect();
    results.settings.confounders = (0..24).map(|at| format!("history_{at}")).collect();
    results
});

/// Everyone benefits alike, and there are more places than today.
pub(crate) static BY_LOT: LazyLock<Results> = LazyLock::new(|| {
    plain(|row| uniform(row, 2) + f64::from(is_treated(row)), |settings| settings.budget = Some(Share::Of(0.6)))
});

/// Every policy, with sites, eligibility, priority, another outcome, hidden causes and an offer.
pub(crate) static FULLEST: LazyLock<Results> = LazyLock::new(|| {
    let numbers =
        |name: &str, value: &dyn Fn(usize) -> f64| Column::new(name.into(), Vec::from_iter((0..3_000).map(value)));
    let words = |name: &str, words: [&str; 3], stream| {
        Column::new(name.into(), Vec::from_iter((0..3_000).map(|row| words[(3.0 * uniform(row, stream)) as usize])))
    };
    let columns = vec![
        words("district", ["hill", "harbour", "old town"], 4),
        words("site", ["north", "south", "east"], 5),
        numbers("age", &|row| (20.0 + 60.0 * uniform(row, 3)).round()),
        numbers("severity", &severity),
        numbers("eligible", &|row| f64::from(is_treated(row) || row % 9 > 0)),
        numbers("offered", &|row| f64::from(is_treated(row))),
        numbers("came", &|row| f64::from(is_treated(row) && row % 5 > 0)),
        numbers("pain", &|row| uniform(row, 6) + 0.2 * f64::from(is_treated(row))),
        numbers("health", &health),
    ];
    let settings = r#"
        protected = "district"
        confounders = ["age"]
        mediators = ["severity"]
        decision = "offered"
        take-up = "came"
        outcome = "health"
        also = ["pain=-0.5"]
        budget = 0.3
        places-by = "site"
        eligible = "eligible"
        priority = "need=2"
        gamma = 1.2
        blind = true
        max-gap = 0.05
        compare = ["age"]
        add = ["mm", "lottery", "graded", "need", "tree", "points"]
        learner = "linear"
        splits = 2
        bootstrap = 20
    "#;
    benefair::run(&DataFrame::new(3_000, columns).unwrap(), &toml::from_str(settings).unwrap()).unwrap().results
});

/// A study whose rows take the groups in turn. `effect` is what a row's decision adds for the most severely ill.
fn study_of_many(
    groups: &[String],
    decisions: Column,
    effect: impl Fn(usize) -> f64,
    settings: &mut Settings,
) -> Results {
    let rows = decisions.len();
    let numbers =
        |name: &str, value: &dyn Fn(usize) -> f64| Column::new(name.into(), Vec::from_iter((0..rows).map(value)));
    let columns = vec![
        Column::new("group".into(), Vec::from_iter((0..rows).map(|row| groups[row % groups.len()].as_str()))),
        numbers("age", &|row| (20.0 + 60.0 * uniform(row, 3)).round()),
        numbers("severity", &severity),
        decisions.with_name("given".into()),
        numbers("health", &|row| uniform(row, 2) + effect(row) * severity(row)),
    ];
    (settings.confounders, settings.mediators) = (vec!["age".into()], vec!["severity".into()]);
    settings.protected = Some("group".into());
    (settings.decision, settings.outcome) = (Some("given".into()), Some("health".into()));
    (settings.learner, settings.splits, settings.bootstrap) = (Some(Learner::Linear), Some(2), Some(20));
    benefair::run(&DataFrame::new(rows, columns).unwrap(), settings).unwrap().results
}

/// Twelve groups and six options with costs, under the given names.
fn twelve_by_six(groups: &[String], options: &[String]) -> Results {
    let arm = |row: usize| (7.0 * uniform(row, 1)) as usize;
    let name = |row: usize| arm(row).checked_sub(1).map_or("none", |option| options[option].as_str());
    let decisions = Column::new("".into(), Vec::from_iter((0..4_200).map(name)));
    let mut settings = Settings::default();
    (settings.untreated, settings.options) = (vec!["none".into()], options.to_vec());
    settings.cost = Vec::from_iter((1..=6).map(|cost| (100 * cost).to_string()));
    (settings.spend_per_person, settings.maxmin) = (Some(90.0), true);
    study_of_many(groups, decisions, |row| (arm(row) as f64).sqrt(), &mut settings)
}

fn numbered(name: &str, count: usize) -> Vec<String> {
    (1..=count).map(|at| format!("{name} {at}")).collect()
}

pub(crate) static TWELVE_BY_SIX: LazyLock<Results> =
    LazyLock::new(|| twelve_by_six(&numbered("district", 12), &numbered("course", 6)));

pub(crate) static HOSTILE_GROUPS: LazyLock<Results> = LazyLock::new(|| {
    let names = HOSTILE.map(String::from);
    twelve_by_six(&[&names[..], &numbered("district", 5)].concat(), &names[..6])
});

/// A response that rises with the dose and then falls.
pub(crate) static DOSES: LazyLock<Results> = LazyLock::new(|| {
    let dose = |row: usize| 10.0 * uniform(row, 1);
    let mut settings = Settings::default();
    settings.doses = ["2", "4", "6", "8"].map(String::from).to_vec();
    let doses = Column::new("".into(), Vec::from_iter((0..ROWS).map(dose)));
    study_of_many(&numbered("district", 3), doses, |row| dose(row) * (12.0 - dose(row)) / 20.0, &mut settings)
});

pub(crate) fn all() -> [(&'static str, &'static Results); 17] {
    [
        ("by-lot", &BY_LOT),
        ("fullest", &FULLEST),
        ("ordinary", &ORDINARY),
        ("surgery", &SURGERY),
        ("hostile", &HOSTILE_NAMES),
        ("hostile-labels", &HOSTILE_LABELS),
        ("harmful", &HARMFUL),
        ("too-small", &TOO_SMALL),
        ("bare", &BARE),
        ("huge-cost", &HUGE_COST),
        ("tiny", &TINY),
        ("many-columns", &MANY_COLUMNS),
        ("twelve-by-six", &TWELVE_BY_SIX),
        ("hostile-groups", &HOSTILE_GROUPS),
        ("doses", &DOSES),
        ("relapse", &RELAPSE),
        ("survey", &SURVEY),
    ]
}
