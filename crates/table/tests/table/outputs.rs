//! Writing tables and putting files in place.

use std::fs;
use std::io::{self, Cursor};
use std::path::Path;

use benefair_cohort::{Covariate, Kind};
use benefair_table::polars::prelude::{ParquetReader, SerReader, df};
use benefair_table::{Format, Outputs, TableWriter, Values};

use crate::common::*;

fn written(format: Format, batches: &[&[(&str, Values)]]) -> Vec<u8> {
    let mut writer = TableWriter::new(Vec::new(), format);
    batches.iter().for_each(|batch| writer.write(batch).unwrap());
    writer.finish().unwrap()
}

fn files(folder: &Path) -> Vec<String> {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    set(names.collect::<Vec<_>>(), |names| names.sort())
}

#[cfg(unix)]
#[test]
fn two_sets_for_one_folder_never_mix() {
    let (folder, start) = (tempfile::tempdir().unwrap(), std::sync::Barrier::new(2));
    let paths = Vec::from_iter((0..20).map(|at| folder.path().join(at.to_string())));
    let write = |paths: Vec<&std::path::PathBuf>, text: &str| {
        let mut outputs = Outputs::default();
        paths.iter().for_each(|path| outputs.create(path).unwrap().write_all(text.as_bytes()).unwrap());
        start.wait();
        outputs.commit().unwrap();
    };
    for _ in 0..50 {
        std::thread::scope(|scope| {
            scope.spawn(|| write(paths.iter().collect(), "one"));
            write(paths.iter().rev().collect(), "two");
        });
        let texts = Vec::from_iter(paths.iter().map(|path| fs::read_to_string(path).unwrap()));
        assert!(texts.iter().all(|own| *own == texts[0]), "{texts:?}");
    }
}

#[test]
fn parquet_keeps_each_type_and_missing_value_over_several_batches() {
    let city = Covariate::new("city", Kind::Categorical(strings(&CITIES)), vec![2.0, f64::NAN]).unwrap();
    let batch = [
        ("x", Values::Numbers(&[0.1, f64::NAN])),
        ("d", Values::Flags(&[true, false])),
        ("city", Values::Covariate(&city)),
    ];
    let empty = [("x", Values::Numbers(&[])), ("d", Values::Flags(&[])), ("city", Values::Text(&[]))];
    let read = |bytes| ParquetReader::new(Cursor::new(bytes)).finish().unwrap();
    let once = df!("x" => [Some(0.1), None], "d" => [1_i64, 0], "city" => [Some("Zürich"), None]).unwrap();
    assert!(read(written(Format::Parquet, &[&empty, &batch, &batch])).equals_missing(&once.vstack(&once).unwrap()));
    assert_eq!(read(written(Format::Parquet, &[&empty])).shape(), (0, 3));
}

#[test]
fn a_written_cohort_reads_back_clean_in_both_formats() {
    let data = study(csv(&grid())).unwrap();
    let (sexes, covariates) = (each(|row| ["M", "F"][row % 2]), data.cohort.people().covariates());
    let mut batch = vec![
        ("id", Values::Ids(data.origin.ids.as_ref().unwrap())),
        ("sex", Values::Text(&sexes)),
        ("treated", Values::Flags(data.cohort.decisions())),
        ("score", Values::Numbers(data.cohort.outcomes())),
    ];
    batch.extend(covariates.iter().map(|covariate| (covariate.name(), Values::Covariate(covariate))));
    assert_clean(study(written(Format::Csv, &[&batch])));
    assert_clean(study(written(Format::Parquet, &[&batch])));
}

#[test]
fn the_bytes_do_not_depend_on_the_number_of_threads() {
    let numbers: Vec<f64> = (0..300_000).map(|row| f64::from(row).sqrt()).collect();
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            written(Format::Parquet, &[&[("a", Values::Numbers(&numbers)), ("b", Values::Numbers(&numbers))]])
        })
    };
    assert!(on(1) == on(4));
}

#[test]
fn no_csv_cell_becomes_a_formula_and_negative_numbers_stay_numbers() {
    let text = Values::Text(&["=1+1", " @SUM(A1)", "-2+3", "-2", "a,b"]);
    let bytes =
        written(Format::Csv, &[&[("+name", text), ("x", Values::Numbers(&[-1.5, 1e-300, -0.0, 2.0, f64::NAN]))]]);
    assert_eq!(String::from_utf8(bytes).unwrap(), "'+name,x\n'=1+1,-1.5\n' @SUM(A1),1e-300\n'-2+3,0\n-2,2\n\"a,b\",\n");
}

#[test]
fn batches_that_do_not_fit_together_are_refused() {
    let mut writer = TableWriter::new(io::sink(), Format::Csv);
    let (one, two) = (Values::Rows(&[1]), Values::Rows(&[1, 2]));
    assert_refused(writer.write(&[("row", one), ("row", one)]), &["two columns", "\"row\""]);
    assert_refused(writer.write(&[("a", one), ("b", two)]), &["2 values for 1 rows"]);
    writer.write(&[("a", one)]).unwrap();
    assert_refused(writer.write(&[("a", Values::Numbers(&[1.0]))]), &["differ"]);
}

#[test]
fn a_full_disk_is_an_error() {
    for format in [Format::Parquet, Format::Csv] {
        let mut disk = [0_u8; 16];
        let result = TableWriter::new(&mut disk[..], format).write(&[("row", Values::Rows(&each(|row| row)))]);
        assert_refused(result, &["cannot write"]);
    }
}

#[test]
fn files_appear_together_on_commit() {
    let folder = tempfile::tempdir().unwrap();
    let (old, new) = (folder.path().join("old"), folder.path().join("new"));
    fs::write(&old, "before").unwrap();
    let mut outputs = Outputs::default();
    outputs.create(&old).unwrap().write_all(b"after").unwrap();
    outputs.create(&new).unwrap().write_all(b"fresh").unwrap();
    assert!(fs::read(&old).unwrap() == b"before" && !new.exists());
    outputs.commit().unwrap();
    assert_eq!((fs::read(&old).unwrap(), fs::read(&new).unwrap()), (b"after".to_vec(), b"fresh".to_vec()));
    assert_eq!(files(folder.path()), ["new", "old"]);
}

#[test]
fn a_failure_leaves_earlier_files_whole_and_nothing_new() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("old"), "before").unwrap();
    let mut outputs = Outputs::default();
    for name in ["old", "deep/down/new", "blocked"] {
        outputs.create(path(name)).unwrap().write_all(b"after").unwrap();
    }
    fs::create_dir(path("blocked")).unwrap();
    assert_refused(outputs.commit(), &["blocked", "folder"]);
    assert_eq!(
        (files(folder.path()), fs::read(path("old")).unwrap()),
        (strings(&["blocked", "old"]), b"before".to_vec())
    );
}

#[cfg(unix)]
#[test]
fn an_input_is_never_overwritten_by_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("input"), "cases").unwrap();
    fs::hard_link(path("input"), path("hard")).unwrap();
    std::os::unix::fs::symlink(path("input"), path("soft")).unwrap();
    for name in ["input", "hard", "soft", "new/../input"] {
        assert_refused(Outputs::protecting([path("input")]).create(path(name)).map(drop), &["overwrite the input"]);
    }
    assert_eq!(files(folder.path()), ["hard", "input", "soft"]);
}

#[cfg(unix)]
#[test]
fn permissions_are_those_of_a_plain_write() {
    use std::os::unix::fs::PermissionsExt;

    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let mode = |name: &str| fs::metadata(path(name)).unwrap().permissions().mode() & 0o777;
    fs::write(path("plain"), "").unwrap();
    fs::write(path("private"), "").unwrap();
    fs::set_permissions(path("private"), fs::Permissions::from_mode(0o600)).unwrap();
    let mut outputs = Outputs::default();
    outputs.create(path("new")).unwrap();
    outputs.create(path("private")).unwrap();
    outputs.commit().unwrap();
    assert_eq!((mode("new"), mode("private")), (mode("plain"), 0o600));
}

/// Whenever the first file is the same before and after a look at the last, the two are of one set.
#[test]
fn old_and_new_files_are_never_there_together() {
    let folder = tempfile::tempdir().unwrap();
    let path = |file: usize| folder.path().join(file.to_string());
    let read = |file: usize| fs::read_to_string(path(file)).ok();
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| {
            for set in 0..40 {
                let mut outputs = Outputs::default();
                (0..20).for_each(|file| write!(outputs.create(path(file)).unwrap(), "{set}").unwrap());
                outputs.commit().unwrap();
            }
        });
        while !writer.is_finished() {
            if let (Some(before), Some(last), Some(after)) = (read(0), read(19), read(0)) {
                assert!(before != after || last == before, "{before} beside {last}");
            }
        }
    });
    assert_eq!(files(folder.path()).len(), 20);
}
