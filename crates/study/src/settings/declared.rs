//! Every setting, once. Its flag, its key in a study file, its help and its line in `init` all come from here.

use std::collections::BTreeMap;

use benefair_benefit::Learner;
use benefair_cohort::{Group, Measure, Pathway};
use benefair_table::{DateOrder, Decimal, Delimiter};

use super::Form::{self, Amount, Choice, Column, Columns, Count, Pairs, Switch, Text, Values};
use super::Job::{self, Allocate, Apply, Decide, Decompose, Demo, Open, Run};
use super::Section::{Estimation, Policy, Reading, Roles, Wording};
use super::declare::{Optional, declare_settings};
use super::written::{Written, is_a_column, is_a_name, is_named, is_several, sorted_into_fields};
use super::{Key, MissingOutcomes, Share};

/// The jobs that are told what each column is.
const WITH_ROLES: &[Job] = &[Run, Decompose, Allocate];
const READING: &[Job] = &[Run, Decompose, Allocate, Apply];
const RANKING: &[Job] = &[Run, Demo, Allocate, Apply];
const BUILDING: &[Job] = &[Run, Demo, Allocate];
/// Those that rank the people of a user's table.
const ON_A_TABLE: &[Job] = &[Run, Allocate, Apply];
const STUDIES: &[Job] = &[Run, Demo];
const LEARNERS: Form = Choice(&["auto", "paper", "s", "t", "x", "dr", "r", "linear", "forest", "constant"]);

declare_settings! {
    /// The settings of a study. Each field is a key of a study file, and a flag, in kebab case.
    ///
    /// Of two lists of values, such as `x0` and `x1`: given one, the other is every other value.
    /// Given both, rows in neither are left out and counted.
    pub struct Settings {
        /// The column that defines the groups; with several, each combination is a group.
        protected: Option<String> => Key::new(Roles, Column, WITH_ROLES),
        /// Its values in the reference group.
        x0: Vec<String> => Key::new(Roles, Values, WITH_ROLES),
        /// Its values in the other group; every gap is x1 less x0.
        x1: Vec<String> => Key::new(Roles, Values, WITH_ROLES),
        /// The group that gaps are measured from, in place of x0.
        reference: Option<String> => Key::new(Roles, Text("GROUP"), WITH_ROLES).otherwise("of more than two, the largest").since_format(2),
        /// Of more than two groups, those with fewer rows are pooled into one.
        min_group: Option<usize> = benefair_table::Roles::MIN_GROUP => Key::new(Roles, Count, WITH_ROLES).since_format(2),
        /// Columns that go with the group but are not caused by it.
        confounders: Vec<String> => Key::new(Roles, Columns, WITH_ROLES),
        /// Columns that the group may cause, measured before the decision, in causal order.
        mediators: Vec<String> => Key::new(Roles, Columns, WITH_ROLES),
        /// Columns whose numbers are codes for categories.
        categorical: Vec<String> => Key::new(Roles, Columns, WITH_ROLES),
        /// The column that tells who was treated.
        decision: Option<String> => Key::new(Roles, Column, &[Run, Allocate]),
        /// The values that mean treated.
        treated: Vec<String> => Key::new(Roles, Values, WITH_ROLES),
        /// The values that mean untreated.
        untreated: Vec<String> => Key::new(Roles, Values, WITH_ROLES),
        /// The decision's values that are options, in place of `treated`.
        options: Vec<String> => Key::new(Roles, Values, &[Run, Allocate]).since_format(2),
        /// The cuts that turn a numeric decision into bands, or auto; the lowest band counts as untreated.
        doses: Vec<String> => Key::new(Roles, Values, &[Run]).since_format(2),
        /// What each option costs: a number or a column.
        cost: Vec<String> => Key::new(Roles, Values, &[Run, Allocate]).since_format(2),
        /// The outcome: numbers, or values that are good or bad.
        outcome: Option<String> => Key::new(Roles, Column, &[Run]),
        /// In place of `outcome`, the column that tells how long each person was followed.
        time: Option<String> => Key::new(Roles, Column, &[Run]).since_format(2),
        /// The column that tells whether that time ended in the bad event.
        event: Option<String> => Key::new(Roles, Column, &[Run]).since_format(2),
        /// The time up to which the event is counted.
        horizon: Option<f64> => Key::new(Roles, Amount, &[Run]).example(365).since_format(2),
        /// Whether the outcome is survival to the horizon, or the time lived up to it.
        measure: Option<Measure> = Measure::Survival => Key::new(Roles, Choice(&["survival", "time"]), &[Run]).since_format(2),
        /// The values that count as good, or 1.
        good: Vec<String> => Key::new(Roles, Values, &[Run, Decompose]),
        /// The values that count as bad, or 0.
        bad: Vec<String> => Key::new(Roles, Values, &[Run, Decompose]),
        /// The column is a cost or a harm.
        lower_is_better: bool => Key::new(Roles, Switch, &[Run, Decompose]),
        /// The column whose gap is to be explained.
        target: Option<String> => Key::new(Roles, Column, &[Decompose]),
        /// The column of benefits, or one for each option.
        benefit: Option<String> => Key::new(Roles, Column, &[Allocate]),
        /// The column of benefits with the unfair pathway removed.
        counterfactual_benefit: Option<String> => Key::new(Roles, Column, &[Allocate]),
        /// A column that identifies each row.
        id: Option<String> => Key::new(Roles, Column, &[Run, Allocate, Apply]),
        /// A column of sampling weights.
        weights: Option<String> => Key::new(Roles, Column, READING),
        /// A column whose rows belong together, such as a school or a patient.
        cluster: Option<String> => Key::new(Roles, Column, WITH_ROLES),

        /// The share that can be treated: 0.3, 30%, or current for the share that was.
        budget: Option<Share> => Key::new(Policy, Form::Share, RANKING).example("current"),
        /// The number that can be treated, in place of a budget; one for each option; or each site's, as NAME=N or a table's path.
        places: Option<usize> => Key::new(Policy, Text("N"), RANKING).example(100),
        /// One number of places for each option. A study file gives them as `places`.
        places_by_option: Vec<usize> => Key::new(Policy, Values, RANKING).written_as("places", |value| is_several(value) && !is_named(value)).since_format(2),
        /// With costs, the money for the table's people in all; or each site's, as NAME=AMOUNT or a table's path.
        spend: Option<f64> => Key::new(Policy, Amount, ON_A_TABLE).example(10_000).otherwise("what the current decisions cost").since_format(2),
        /// The same as a mean per person.
        spend_per_person: Option<f64> => Key::new(Policy, Amount, ON_A_TABLE).example(2.5).since_format(2),
        /// The pathway deemed unfair, which `cf` removes.
        remove: Option<Pathway> = Pathway::Direct => Key::new(Policy, Choice(&["direct", "indirect", "total"]), STUDIES),
        /// The group whose members keep their benefit: x0 for the reference, x1, or a group's name.
        baseline: Option<Group> = Group::X0 => Key::new(Policy, Text("GROUP"), STUDIES),
        /// The same by its name. A study file gives it as `baseline`.
        baseline_group: Option<String> => Key::new(Policy, Text("GROUP"), STUDIES).written_as("baseline", is_a_name).since_format(2),
        /// The mediators deemed unfair.
        unfair_mediators: Vec<String> => Key::new(Policy, Columns, STUDIES).otherwise("all"),
        /// The cap on the gap under `ut`.
        max_gap: Option<f64> => Key::new(Policy, Form::Share, RANKING).example("5%").otherwise("the gap under cf"),
        /// With costs, the cap on the gap in spending per person under `ut`.
        max_spend_gap: Option<f64> => Key::new(Policy, Amount, ON_A_TABLE).example(0.5).otherwise("the gap under cf").since_format(2),
        /// Leave budget unspent rather than miss the cap.
        strict_gap: bool => Key::new(Policy, Switch, RANKING),
        /// Count benefits in one percentile as equal.
        percentiles: bool => Key::new(Policy, Switch, RANKING),
        /// Add the policy `mm`, which does most for the group that gains least.
        maxmin: bool => Key::new(Policy, Switch, RANKING).since_format(2),

        /// How the benefit is estimated.
        learner: Option<Learner> = Learner::Auto => Key::new(Estimation, LEARNERS, STUDIES),
        /// A trial's known chance of treatment: a share or a column, or one of those for each option.
        propensity: Option<f64> => Key::new(Estimation, Form::Share, STUDIES).example(0.5),
        /// The same as a column. A study file gives it as `propensity`.
        propensity_column: Option<String> => Key::new(Estimation, Column, STUDIES).written_as("propensity", is_a_column).since_format(2),
        /// Whether to drop the rows without an outcome, or keep them and adjust for who is missing.
        missing_outcomes: Option<MissingOutcomes> = MissingOutcomes::Drop =>
            Key::new(Estimation, Choice(&["drop", "adjust"]), STUDIES).since_format(2),
        /// Cross-fitting folds, from 2 to 50.
        folds: Option<usize> = 5 => Key::new(Estimation, Count, &[Run, Demo, Decompose, Allocate]),
        /// Splits into folds to average over, from 1 to 100. More are steadier and slower.
        splits: Option<usize> => Key::new(Estimation, Count, &[Run, Demo]).example(10).otherwise("as many as steady the advice").since_format(3),
        /// Bootstrap replicates, from 10 to 10000, or 0 for none.
        bootstrap: Option<usize> = 200 => Key::new(Estimation, Count, &[Run, Demo, Decompose]),
        /// The source of all randomness.
        seed: Option<u64> = 0 => Key::new(Estimation, Count, &[Run, Demo, Decompose, Allocate, Apply]),

        /// What separates fields: comma, semicolon, tab, space, pipe or one character.
        delimiter: Option<Delimiter> => Key::new(Reading, Text("MARK"), READING).example("semicolon").otherwise("detected"),
        /// The decimal mark.
        decimal: Option<Decimal> =>
            Key::new(Reading, Choice(&["point", "comma"]), READING).example("comma").otherwise("detected"),
        /// The encoding of a text, Stata, SPSS or SAS transport file.
        encoding: Option<String> => Key::new(Reading, Text("NAME"), READING).example("windows-1250").otherwise("detected"),
        /// A workbook's sheet, by name or by position from 1.
        sheet: Option<String> => Key::new(Reading, Text("NAME"), READING).example(1),
        /// The line or row that holds the column names.
        header_row: Option<usize> => Key::new(Reading, Count, READING).example(1).otherwise("detected"),
        /// More words or numbers that mean missing.
        missing: Vec<String> => Key::new(Reading, Values, READING),
        /// The order of day, month and year in dates such as 04/02/21.
        date_order: Option<DateOrder> =>
            Key::new(Reading, Choice(&["dmy", "mdy", "ymd"]), READING).example("dmy").otherwise("detected").since_format(2),
        /// Columns whose values are all real, however far they lie from the rest.
        keep_wild: Vec<String> => Key::new(Reading, Columns, READING).since_format(2),
        /// Columns in which NA is a real value, and only an empty cell is missing.
        keep_na: Vec<String> => Key::new(Reading, Columns, WITH_ROLES).since_format(2),

        /// What the report calls each column, as COLUMN=TEXT.
        labels: BTreeMap<String, String> => Key::new(Wording, Pairs, STUDIES).since_format(2),
        /// What it calls their values, as COLUMN:VALUE=TEXT.
        value_labels: BTreeMap<String, String> => Key::new(Wording, Pairs, STUDIES).since_format(2),
        /// Their units, as COLUMN=TEXT.
        units: BTreeMap<String, String> => Key::new(Wording, Pairs, STUDIES).since_format(2),

        /// More policies to build, from mm, lottery, graded, need, tree and points; the advised one is always built.
        add: Vec<String> => Key::new(Policy, Values, RANKING).since_format(3),
        /// In a study, the policy for the first page to present; elsewhere, the only one to use, or advised for that one.
        policy: Option<String> => Key::new(Policy, Text("NAME"), RANKING).example("advised").since_format(3),
        /// The only columns that a decision may use; adds the policy limited, and with a cap limited_ut.
        decide_by: Vec<String> => Key::new(Policy, Columns, BUILDING).since_format(3),
        /// The same for all the columns but the protected ones.
        blind: bool => Key::new(Policy, Switch, BUILDING).since_format(3),
        /// The most questions that the policy tree asks of one person, from 1 to 4.
        depth: Option<usize> = 3 => Key::new(Policy, Count, BUILDING).since_format(3),
        /// Columns of scores to judge as policies; the highest is served first, or the lowest if :low follows the name.
        compare: Vec<String> => Key::new(Policy, Columns, BUILDING).since_format(3),
        /// A yes-or-no column that tells who may be treated.
        eligible: Option<String> => Key::new(Policy, Column, ON_A_TABLE).since_format(3),
        /// A yes-or-no column that tells who must be treated.
        required: Option<String> => Key::new(Policy, Column, ON_A_TABLE).since_format(3),
        /// A column of sites, each with its own limit: from `places` or `spend`, or else the budget's share of its people.
        places_by: Option<String> => Key::new(Policy, Column, ON_A_TABLE).since_format(3),
        /// The places of sites or options as NAME=N, or the path of a table of them. A study file gives them as `places`.
        places_by_name: Vec<String> => Key::new(Policy, Values, ON_A_TABLE).written_as("places", is_named).since_format(3),
        /// Each site's money likewise. A study file gives it as `spend`.
        spend_by_site: Vec<String> => Key::new(Policy, Values, ON_A_TABLE).written_as("spend", is_named).since_format(3),
        /// A column of units, such as schools, whose members are treated together; it is also the default cluster.
        unit: Option<String> => Key::new(Policy, Column, ON_A_TABLE).since_format(3),
        /// A column of weights on the benefits, or need=3 for the worst off to count three times the best off.
        priority: Option<String> => Key::new(Policy, Text("COLUMN"), ON_A_TABLE).example("need=3").since_format(3),
        /// Other outcomes to report, as COLUMN, or to weigh too, as COLUMN=WORTH per unit; a harm has a negative worth.
        also: Vec<String> => Key::new(Policy, Values, &[Run]).since_format(3),
        /// The most that hidden causes may change the odds of treatment, such as 1.5; adds bounds and the policy safe.
        gamma: Option<f64> => Key::new(Estimation, Amount, STUDIES).example(1.5).since_format(3),
        /// If the decision is an offer, the column of its use: yes or no, or an amount.
        take_up: Option<String> => Key::new(Roles, Column, &[Run]).since_format(3),
        /// Also keep each row's fold, chance of treatment, outcome means and doubly robust score, to check them elsewhere.
        scores: bool => Key::new(Estimation, Switch, STUDIES).since_format(3),
        /// How many people are expected to arrive in all.
        expect: Option<usize> => Key::new(Policy, Count, &[Open]).since_format(3),
        /// The first day of the period, such as 2027-01-01.
        from: Option<String> => Key::new(Policy, Text("DATE"), &[Open]).since_format(3),
        /// Its last day. Without dates, the pace goes by the count of arrivals.
        until: Option<String> => Key::new(Policy, Text("DATE"), &[Open]).since_format(3),
        /// The share of the places to give by lot, so that the benefit can still be measured.
        explore: Option<f64> => Key::new(Policy, Form::Share, &[Open]).otherwise("0").since_format(3),
        /// The days after an arrival from which its outcome counts.
        follow_up: Option<f64> => Key::new(Policy, Amount, &[Open]).otherwise("as soon as it is recorded").since_format(3),
        /// A column of the dates or times of arrival.
        arrived: Option<String> => Key::new(Roles, Column, &[Decide]).otherwise("now").since_format(3),
    }
}

impl Settings {
    /// The largest Γ that can be given, or that is searched.
    pub(crate) const MOST_GAMMA: f64 = 100.0;

    /// Whether the chance of treatment is known.
    pub(crate) fn is_trial(&self) -> bool {
        self.propensity.is_some() || self.propensity_column.is_some()
    }

    /// The oldest format whose readers know each setting that was given.
    pub(crate) fn format(&self) -> u64 {
        self.given().map(|key| key.format).fold(1 + u64::from(self.learner == Some(Learner::Constant)), u64::max)
    }
}
