//! What `cf` would do and cost with each pathway removed.

use benefair_policy::{Recipe, any_option};

use super::built::Built;
use super::counterfactuals::Removal;
use super::outcomes::Outcomes;
use super::own::Own;
use crate::Error;
use crate::results::PathwayResults;
use crate::run::shares::Shares;

/// In the order direct, indirect, total. Each of the `others` is freed once it is described.
pub(super) fn side_by_side(
    outcomes: &Outcomes,
    shares: &Shares,
    (chosen, own): (&Built, &Own),
    others: Vec<Removal>,
) -> Result<Vec<PathwayResults>, Error> {
    let evidence = outcomes.main;
    let describe = |built: &Built| {
        let [bf, cf] = ["bf", "cf"].map(|name| &built.out_of_fold[name]);
        let any = any_option(built.get("cf")?.chances);
        let rates = built.menu.group_means(|row| any[row]);
        Ok::<_, Error>(PathwayResults {
            rate_by_group: shares.if_many(|group| rates[group]),
            pathway: built.pathway,
            rates: shares.rates(built.get("cf")?.chances),
            gain: evidence.gain(cf)?,
            price_of_fairness: evidence.difference(bf, cf)?,
        })
    };
    let mut pathways = vec![describe(chosen)?];
    for removal in others {
        pathways.push(describe(&Built::new(
            &outcomes.ranked(),
            (&removal, own),
            &chosen.allotments.terms,
            &[Recipe::BF, Recipe::CF],
        )?)?);
    }
    pathways.sort_by_key(|results| results.pathway as usize);
    Ok(pathways)
}
