//! Cuts a numeric decision into bands. The lowest counts as none, and each of the others as an option.

use benefair_cohort::{Received, Sampling};

use crate::ErrorKind;
use crate::error::{Result, quoted};
use crate::values::number;

/// `auto` aims at this many rows in a band, and at no more than this many bands.
const ROWS_IN_A_BAND: usize = 300;
const MOST_BANDS: usize = 5;
/// If this share have the very lowest dose, they are a band by themselves.
const MANY_AT_THE_LOWEST: f64 = 0.1;

pub(super) struct Bands {
    pub(super) cuts: Vec<f64>,
    pub(super) received: Received,
    /// For each band, from the lowest.
    pub(super) names: Vec<String>,
    pub(super) means: Vec<f64>,
}

impl Bands {
    /// A cut belongs to the band above it.
    pub(super) fn new(column: &str, doses: &[f64], given: &[String], sampling: &Sampling) -> Result<Bands> {
        let cuts = if matches!(given, [word] if word.eq_ignore_ascii_case("auto")) {
            automatic(doses)
        } else {
            parsed(given)?
        };
        let Some((first, last)) = cuts.first().zip(cuts.last()) else {
            return Err(ErrorKind::column(column, "is the same in every row used, so it cannot be cut into `doses`"));
        };
        let inner = cuts.windows(2).map(|ends| format!("{}-{}", number::spell(ends[0]), number::spell(ends[1])));
        let (lowest, highest) = (format!("under {}", number::spell(*first)), format!("{}+", number::spell(*last)));
        let names = Vec::from_iter([lowest].into_iter().chain(inner).chain([highest]));

        let band = |row: usize| cuts.partition_point(|&cut| cut <= doses[row]);
        let mean = |(own, name): (usize, &String)| {
            sampling.mean_among(|row| band(row) == own, |row| doses[row]).ok_or_else(|| {
                let (low, high) =
                    (doses.iter().copied().fold(f64::MAX, f64::min), doses.iter().copied().fold(f64::MIN, f64::max));
                let range = format!("{} runs from {} to {}", quoted(column), number::spell(low), number::spell(high));
                ErrorKind::setting(
                    "--doses",
                    format!("leaves nobody in the band {name}; {range}, so move or remove a cut"),
                )
            })
        };
        let means = names.iter().enumerate().map(mean).collect::<Result<_>>()?;
        let received = Received::new((0..doses.len()).map(|row| band(row).checked_sub(1)), cuts.len());
        Ok(Bands { cuts, received, names, means })
    }
}

fn parsed(given: &[String]) -> Result<Vec<f64>> {
    let cuts: Option<Vec<f64>> = given.iter().map(|cut| cut.parse().ok().filter(|cut: &f64| cut.is_finite())).collect();
    cuts.filter(|cuts| cuts.len() <= Received::MAX_OPTIONS && cuts.is_sorted_by(|a, b| a < b)).ok_or_else(|| {
        ErrorKind::setting(
            "--doses",
            format!("must be auto, or up to {} rising numbers such as 160,400,1000", Received::MAX_OPTIONS),
        )
    })
}

/// Round cuts that give bands of about one size, none of them empty.
fn automatic(doses: &[f64]) -> Vec<f64> {
    let mut sorted = doses.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let bands = (sorted.len() / ROWS_IN_A_BAND).clamp(3, MOST_BANDS);
    let at_lowest = sorted.partition_point(|&dose| dose == sorted[0]);
    let starts: Vec<usize> = match at_lowest as f64 >= MANY_AT_THE_LOWEST * sorted.len() as f64 {
        true => (0..bands - 1).map(|band| at_lowest + band * (sorted.len() - at_lowest) / (bands - 1)).collect(),
        false => (1..bands).map(|band| band * sorted.len() / bands).collect(),
    };
    let below = |cut: f64| sorted.partition_point(|&dose| dose < cut);
    let (mut cuts, mut taken) = (Vec::new(), 0);
    for &dose in starts.iter().filter_map(|&start| sorted.get(start)) {
        // The fewest digits that move few rows to another band.
        let rounded = (0..17).filter_map(|digits| format!("{dose:.digits$e}").parse::<f64>().ok());
        let is_close = |cut: &f64| below(*cut).abs_diff(below(dose)) * 50 <= sorted.len() && below(*cut) >= at_lowest;
        if let Some(cut) =
            rounded.into_iter().find(is_close).filter(|&cut| taken < below(cut) && below(cut) < sorted.len())
        {
            cuts.push(cut);
            taken = below(cut);
        }
    }
    cuts
}
