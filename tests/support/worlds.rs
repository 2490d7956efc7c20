use super::{Desk, Sheet};

/// Everyone benefits, by about 3, with a spread of about 0.9. The outcome's noise has a spread of 0.5.
pub(crate) const CLINIC: &str = include_str!("../fixtures/model.toml");
pub(crate) const CLINIC_ROLES: &str =
    "--protected sex --confounders age --mediators ward,visits,severity --decision treated --outcome health";

/// Settings for a test that is not about estimation.
pub(crate) const QUICK: &str = "--learner linear --splits 1 --folds 2 --bootstrap 0";

/// A linear trial with two chained mediators, so every effect on the benefit is a product of coefficients:
/// direct 0.6, indirect 0.5 × 0.5 + (0.6 × 0.5 + 0.4) = 0.95, spurious 0.8 × (0.15 + 0.18 − 0.83) = −0.4.
pub(crate) const CHAIN: &str = r#"
[noise]
coin = "bernoulli(0.5)"
u_z = "normal(0, 1)"
u_first = "normal(0, 0.7)"
u_second = "normal(0, 0.7)"
u_d = "bernoulli(0.5)"
u_y = "normal(0, 0.3)"

[variables]
x = "coin"
z = "0.8 * coin + u_z"
first = "0.5 * x + 0.3 * z + u_first"
second = "0.4 * x + 0.6 * first + u_second"
d = "u_d"
gain = "6 + 0.6 * x + 0.5 * first + second - 0.83 * z"
y = "d * gain + u_y"
"#;
pub(crate) const CHAIN_ROLES: &str = "--protected x --confounders z --mediators first,second";

impl Desk {
    /// Samples a model's text, with any further flags, into `file`.
    pub(crate) fn sample(&self, model: &str, flags: &str, file: &str) -> Sheet {
        self.write("model.toml", model);
        self.ok(&format!("simulate model.toml {flags} --out {file}"));
        self.sheet(file)
    }

    /// A desk with this many of the clinic's patients, and the truth about them, in `cases.csv`.
    pub(crate) fn with_clinic(rows: usize) -> (Desk, Sheet) {
        let desk = Desk::new();
        let cases = desk.sample(CLINIC, &format!("--rows {rows} --truth"), "cases.csv");
        (desk, cases)
    }

    /// Studies `cases.csv` quickly in the clinic's roles, writing CSV into `results`.
    #[track_caller]
    pub(crate) fn study(&self, flags: &str) -> serde_json::Value {
        self.json(&format!("run cases.csv {CLINIC_ROLES} {QUICK} --format csv {flags}"))
    }
}
