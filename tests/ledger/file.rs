//! A file that is not a whole ledger is refused and left alone, and a full disk decides nothing.

use crate::support::{Comers, Desk, OPEN, at};

#[test]
fn a_file_that_is_damaged_newer_or_no_ledger_is_left_as_it_was() {
    let desk = Desk::with_a_policy("");
    desk.ok(&format!("{OPEN} --places 100 --expect 400"));
    desk.decide(&Comers::usual(300, 1), "");
    desk.save("new.csv", &Comers::usual(3, 2));
    let whole = std::fs::read(desk.path("q.db")).unwrap();
    let with = |at: usize, bytes: &[u8]| [&whole[..at], bytes, &whole[at + bytes.len()..]].concat();
    let in_the_policy = whole.windows(8).position(|own| own == b"\"budget\"").unwrap();
    for (bytes, phrase) in [
        (Vec::new(), "not a ledger"),
        (desk.read("cases.csv").into_bytes(), "not a ledger"),
        (with(68, b"else"), "not a ledger"),
        (with(60, &[0, 0, 0, 2]), "upgrade Benefair"),
        (whole[..whole.len() / 2].to_vec(), "damaged"),
        (with(whole.len() - 8_192, &[0xff; 4_096]), "damaged"),
        (with(in_the_policy + 1, b"j"), "damaged"),
    ] {
        desk.write("bad.db", bytes);
        for line in ["ledger decide bad.db new.csv", "ledger status bad.db", "ledger serve bad.db --port 0"] {
            desk.refuses(line, 1, &["bad.db", phrase]);
        }
    }
    desk.refuses("ledger status absent.db", 1, &["absent.db"]);
    desk.refuses("ledger decide q.db new.csv --out q.db --format csv", 1, &["q.db"]);
}

#[test]
#[cfg(unix)]
fn a_full_disk_gives_an_error_and_no_decision() {
    let desk = Desk::with_a_policy("");
    desk.ok(&format!("{OPEN} --places 100 --expect 400"));
    desk.save("new.csv", &Comers::usual(300, 1));
    let ran = desk.run_after("trap '' XFSZ; ulimit -f 100", "ledger decide q.db new.csv --json");
    assert_eq!((ran.code, ran.stdout.as_str()), (Some(1), ""));
    ran.notes("nothing was decided");
    let status = desk.json("ledger status q.db");
    assert_eq!([at(&status, "arrivals"), at(&status, "places_left")], [0, 100]);
}
