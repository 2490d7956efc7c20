//! The study file that goes beside the cohort.

use crate::Options;

const SETTINGS: &str = r#"id = "stay_id"
# One patient can have several stays.
cluster = "subject_id"

protected = "sex"
x0 = ["F"]
x1 = ["M"]
confounders = ["age"]
# All are measured before the reference time. o2_post is not, so it has no role.
mediators = ["sofa", "resp_rate", "pao2", "o2_pre"]

decision = "ventilated"
treated = ["1"]
# -(97 - o2_post)^2 below a saturation of 97, else 0: higher is better.
outcome = "stability"

# Share out as many ventilators as were used.
budget = "current"
# Judge everyone's benefit as if they were male, with their own age and mediators.
remove = "direct"
baseline = "x1"
# Rank by percentile of benefit, and draw lots in the boundary percentile.
percentiles = true

# The learner is left at its default. For the paper's single boosted model, run with --learner paper.
"#;

/// The paper's roles and settings, under a comment that records how the cohort was defined.
pub(crate) fn text(options: &Options) -> String {
    let mut definition: Vec<_> = options.hours().iter().map(|(name, hours)| format!("{name} {hours}")).collect();
    definition.extend(options.non_invasive.then(|| "non-invasive".to_owned()));
    definition.extend(options.candidate_saturation.map(|level| format!("candidate-saturation {level}")));
    let definition: String = definition.chunks(4).map(|line| format!("#   {}\n", line.join(", "))).collect();
    format!(
        "# The ventilation study on MIMIC-IV, for `benefair run --study`. The cohort was built with:\n{definition}\n{SETTINGS}"
    )
}
