//! Columns in and out. `R/columns.R` prepares the ones that come in.

use benefair::table::{MemoryColumn, OwnedColumn, OwnedValues};
use savvy::{ListSexp, NotAvailableValue, OwnedListSexp, OwnedStringSexp, Sexp, StringSexp, TypedSexp, savvy_err};

/// Marks whole numbers that R's integers cannot hold, and that travel as text.
const WIDE: &str = "wide_integers";

pub(crate) fn read(column: Sexp) -> savvy::Result<MemoryColumn> {
    let column = ListSexp::try_from(column)?;
    let words =
        |field: &str| column.get(field).map_or(Ok(Vec::new()), |own| StringSexp::try_from(own).map(|own| own.to_vec()));
    let (kind, whole) = (words("kind")?.concat(), |&own: &i32| (!own.is_na()).then_some(i64::from(own)));
    let mut read = match (kind.as_str(), column.get("values").map(Sexp::into_typed)) {
        ("numbers", Some(TypedSexp::Real(all))) => MemoryColumn::numbers(all.to_vec()),
        ("numbers", Some(TypedSexp::Integer(all))) => MemoryColumn::integers(all.iter().map(whole)),
        ("moments", Some(TypedSexp::Real(all))) => {
            MemoryColumn::moments(all.iter().map(|seconds| seconds.is_finite().then_some(seconds.floor() as i64)))
        }
        ("integer64", Some(TypedSexp::Real(all))) => {
            // bit64 keeps an integer in a double's bits, and the least one is its NA.
            let all = Vec::from_iter(all.iter().map(|own| own.to_bits().cast_signed()));
            let texts = Vec::from_iter(all.iter().map(i64::to_string));
            let positions = (0..).zip(&all).map(|(row, &own)| if own == i64::MIN { -1 } else { row });
            MemoryColumn::text(positions, &Vec::from_iter(texts.iter().map(String::as_str)))
        }
        ("text" | "category", Some(TypedSexp::Integer(all))) => {
            MemoryColumn::text(all.iter().map(|&position| i64::from(position) - 1), &words("words")?)
        }
        _ => MemoryColumn::arrow(Vec::new()),
    };
    read.is_category = kind == "category";
    read.label = words("label")?.concat();
    read.value_labels =
        words("codes")?.into_iter().map(String::from).zip(words("labels")?.into_iter().map(String::from)).collect();
    Ok(read.named(&words("name")?.concat()))
}

pub(crate) fn to_r(columns: &[OwnedColumn]) -> savvy::Result<Sexp> {
    let mut list = OwnedListSexp::new(columns.len(), true)?;
    for (at, OwnedColumn { name, values }) in columns.iter().enumerate() {
        list.set_name(at, name)?;
        match values {
            OwnedValues::Numbers(all) => {
                let with_na = Vec::from_iter(all.iter().map(|&own| if own.is_nan() { f64::na() } else { own }));
                list.set_value(at, Sexp::try_from(with_na)?)?;
            }
            OwnedValues::Integers(all) => match all.iter().map(|&own| narrow(own)).collect::<Option<Vec<i32>>>() {
                Some(narrow) => list.set_value(at, Sexp::try_from(narrow)?)?,
                None => {
                    let mut text = OwnedStringSexp::try_from_iter(all.iter().map(i64::to_string))?;
                    text.set_class([WIDE])?;
                    list.set_value(at, text)?;
                }
            },
            OwnedValues::Text(all) => {
                let with_na = all.iter().map(|own| if own.is_empty() { <&str>::na() } else { own });
                list.set_value(at, OwnedStringSexp::try_from_iter(with_na)?)?;
            }
        }
    }
    list.into()
}

fn narrow(integer: i64) -> Option<i32> {
    i32::try_from(integer).ok().filter(|own| !own.is_na())
}

pub(crate) fn from_r(columns: &ListSexp) -> savvy::Result<Vec<OwnedColumn>> {
    let convert = |(name, values): (&str, Sexp)| {
        let values = match values.into_typed() {
            TypedSexp::Real(all) => OwnedValues::Numbers(all.to_vec()),
            TypedSexp::Integer(all) => OwnedValues::Integers(all.iter().map(|&own| own.into()).collect()),
            TypedSexp::String(all) if all.get_class() == Some(vec![WIDE]) => {
                OwnedValues::Integers(all.iter().map(str::parse).collect::<Result<_, _>>()?)
            }
            TypedSexp::String(all) => OwnedValues::Text(
                all.iter().map(|own| if own.is_na() { String::new() } else { own.to_owned() }).collect(),
            ),
            _ => return Err(savvy_err!("the column {name:?} is not one that Benefair made")),
        };
        Ok(OwnedColumn { name: name.to_owned(), values })
    };
    columns.iter().map(convert).collect()
}
