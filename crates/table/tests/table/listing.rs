//! The listing of columns.

use benefair_table::{ColumnType, ReadOptions};

use crate::common::*;

#[test]
fn each_column_has_its_type_missing_count_and_levels_or_range() {
    let summary = open(csv(&grid())).summary().unwrap();
    let (age, city) = (&summary[2], &summary[4]);
    assert_eq!((age.kind, age.rows, age.missing, age.range), (ColumnType::Numbers, 60, 9, Some((20.0, 78.0))));
    assert_eq!((city.kind, city.range, city.levels.clone()), (ColumnType::Categories, None, Some(strings(&CITIES))));
    assert_eq!(summary[5].levels, Some(strings(&["0", "1"])));
}

#[test]
fn no_odd_column_stops_the_listing() {
    let row = |row: usize| {
        let (mixed, long) =
            if row == 1 { ("old".to_owned(), "x".repeat(70_000)) } else { (row.to_string(), String::new()) };
        format!("{row},{mixed},,note {row},2024-01-31,{long},\n")
    };
    let summary = open(",a,a,b,c,d,\n".to_owned() + &(0..3000).map(row).collect::<String>()).summary().unwrap();
    use ColumnType::*;
    assert_eq!(
        summary.iter().map(|column| column.kind).collect::<Vec<_>>(),
        [Numbers, Mixed, Empty, Text, Dates, Unreadable]
    );
    assert_eq!((&*summary[0].name, &summary[0].levels), ("column 1", &None));
}

#[test]
fn options_are_saved_under_their_flags_names() {
    let saved = r#"{"delimiter":"tab","decimal":"comma","header-row":3}"#;
    let options: ReadOptions = serde_json::from_str(saved).unwrap();
    assert_eq!(options.delimiter, "\t".parse().ok());
    assert_eq!(serde_json::to_string(&options).unwrap(), saved);
}
