//! Damaged files of every binary format, read under a cap on memory.
#![cfg(target_os = "linux")]

use std::path::Path;

use benefair::table::polars::prelude::{IpcCompression, IpcWriter, SerWriter, df};

use crate::support::{Desk, Dice};

fn files() -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../table/tests/files");
    let names = ["cohort.dta", "old.dta", "cohort.sav", "cohort.zsav", "cohort.xpt", "cohort.xls", "rare.parquet"];
    let mut files = Vec::from_iter(names.map(|name| std::fs::read(folder.join(name)).unwrap()));
    for compression in [None, Some(IpcCompression::LZ4)] {
        let (mut frame, mut bytes) = (df!("a" => [1.5, 2.5, 3.5], "b" => ["one", "two", "six"]).unwrap(), Vec::new());
        IpcWriter::new(&mut bytes).with_compression(compression).finish(&mut frame).unwrap();
        files.push(bytes);
    }
    files
}

/// A length is most often a small number in four bytes, so those are what is damaged.
#[test]
fn a_damaged_length_gives_an_error_or_a_table_and_never_an_abort() {
    let (desk, dice, mut refused) = (Desk::new(), Dice(1), 0);
    for (index, whole) in files().iter().enumerate() {
        let is_small = |at: &usize| whole[*at] != 0 && whole[at + 2..at + 4] == [0, 0];
        let places = Vec::from_iter((4..whole.len() - 4).filter(is_small));
        for trial in 0..120 {
            let (mut damaged, at) =
                (whole.clone(), places[(dice.uniform(trial, index as u64) * places.len() as f64) as usize]);
            damaged[at..at + 4].copy_from_slice(&0x7fff_fff0_u32.to_le_bytes());
            desk.write("damaged", damaged);
            let ran =
                desk.run_after("ulimit -v 2000000; export RAYON_NUM_THREADS=2 POLARS_MAX_THREADS=2", "init damaged");
            assert!(matches!(ran.code, Some(0 | 1)), "file {index} at {at}: {ran:?}");
            refused += usize::from(ran.code == Some(1));
        }
    }
    assert!((100..1_000).contains(&refused), "{refused}");
}
