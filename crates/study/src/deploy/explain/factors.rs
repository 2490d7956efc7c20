//! Each column's part in one person's benefit.

use benefair_cohort::{Covariate, Kind, People};

use crate::Error;
use crate::deploy::saved::Contents;
use crate::results::Factor;

/// `own` is the option and the person's benefit from it.
pub(super) fn of(saved: &Contents, alone: &People, (option, benefit): (usize, f64)) -> Result<Vec<Factor>, Error> {
    let (wording, protected, groups) = (&saved.wording, saved.schema.protected(), saved.names().groups);
    let mut factors = Vec::new();
    let predict = |people: &People| match saved.is_narrowed() {
        true => Ok::<_, Error>(saved.scorer.score(people)?.benefits),
        false => Ok(saved.scorer.model.predict_options(people)?),
    };
    let unread = usize::from(saved.schema.protected_columns().is_empty());
    for (at, (column, profile)) in alone.features().iter().zip(&saved.profiles).enumerate().skip(unread) {
        let (values, shares): (Vec<f64>, Vec<f64>) = profile.typical().into_iter().unzip();
        let benefits = predict(&with_values(alone, at, values)?)?.swap_remove(option);
        let effect = benefits.iter().zip(shares).map(|(other, share)| share * (benefit - other)).sum();
        let (name, own) = (if at == 0 { protected } else { column.name() }, column.values()[0]);
        let value = match column.kind() {
            _ if at == 0 => {
                let group = &groups[alone.membership().of(0)];
                wording.value(protected, group.strip_prefix(&format!("{protected} = ")).unwrap_or(group))
            }
            _ if own.is_nan() => "missing".to_owned(),
            Kind::Categorical(levels) => wording.value(name, &levels[own as usize]),
            _ => wording.number(column, own, saved.schema.is_date(name)),
        };
        factors.push(Factor { column: name.to_owned(), label: wording.column(name).to_owned(), value, effect });
    }
    factors.sort_by(|a, b| b.effect.abs().total_cmp(&a.effect.abs()));
    Ok(factors)
}

/// A copy of the person for each of the values, in the feature at this place.
fn with_values(alone: &People, feature: usize, values: Vec<f64>) -> Result<People, Error> {
    let (copies, membership) = (alone.select(&vec![0; values.len()]), alone.membership());
    let Some(at) = feature.checked_sub(1) else {
        return Ok(copies.in_groups(values.into_iter().map(|group| group as u8).collect(), membership.count()));
    };
    let mut confounders: Vec<Covariate> = copies.covariates();
    confounders[at] = confounders[at].with_values(values)?;
    let mediators = confounders.split_off(alone.confounders().len());
    Ok(People::new(copies.groups().to_vec(), confounders, mediators)?
        .all_in_one_of(membership.of(0), membership.count()))
}
