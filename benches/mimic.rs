//! Times the cohort's build on generated MIMIC-IV tables, beside `gzip -dc` on the same files.
//!
//! `cargo bench -p benefair-benches --bench mimic -- [CHART_EVENTS [FOLDER]]`
//!
//! Tables generated in FOLDER are kept and used again. CPU time and peak memory need Linux.

use std::error::Error;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use benefair_mimic::{Options, build};
use flate2::Compression;
use flate2::write::GzEncoder;

/// A stay of 90 hours with 50 chart events an hour is about the real database's average.
const HOURS: u64 = 90;
const CHARTED_PER_HOUR: u64 = 50;
const TESTS_PER_PANEL: u64 = 18;

const TABLES: [(&str, &str); 8] = [
    ("hosp/patients", "subject_id,gender,anchor_age,anchor_year,anchor_year_group,dod"),
    ("hosp/admissions", "subject_id,hadm_id,admittime,dischtime,admission_type,admission_location"),
    ("icu/icustays", "subject_id,hadm_id,stay_id,first_careunit,intime,outtime"),
    ("icu/procedureevents", "subject_id,hadm_id,stay_id,starttime,endtime,itemid,value,valueuom,statusdescription"),
    ("icu/outputevents", "subject_id,hadm_id,stay_id,caregiver_id,charttime,storetime,itemid,value,valueuom"),
    (
        "icu/inputevents",
        "subject_id,hadm_id,stay_id,caregiver_id,starttime,endtime,storetime,itemid,amount,amountuom,rate,rateuom,\
         orderid,ordercategoryname,ordercomponenttypedescription,patientweight,statusdescription",
    ),
    (
        "hosp/labevents",
        "labevent_id,subject_id,hadm_id,specimen_id,itemid,order_provider_id,charttime,storetime,value,valuenum,\
         valueuom,ref_range_lower,ref_range_upper,flag,priority,comments",
    ),
    (
        "icu/chartevents",
        "subject_id,hadm_id,stay_id,caregiver_id,charttime,storetime,itemid,value,valuenum,valueuom,warning",
    ),
];

/// An item's id, the range of its values, and its unit.
type Item = (u64, u64, u64, &'static str);

const HOURLY: [Item; 3] = [(220277, 90, 100, "%"), (220210, 10, 32, "insp/min"), (220181, 55, 110, "mmHg")];
const FOUR_HOURLY: [Item; 4] = [(220739, 2, 4, ""), (223900, 3, 5, ""), (223901, 4, 6, ""), (223835, 21, 80, "")];
const TESTED: [Item; 4] =
    [(50821, 55, 250, "mm Hg"), (51265, 40, 400, "K/uL"), (50885, 0, 3, "mg/dL"), (50912, 1, 3, "mg/dL")];
const NOTES: [&str; 5] = ["Clear", "SR (Sinus Rhythm)", "\"Warm, dry\"", "Full resistance", "Consistently"];

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    // `cargo test` runs a benchmark without `--bench`, only to see that it works.
    let default = if std::env::args().any(|argument| argument == "--bench") { 30_000_000 } else { 100_000 };
    let Ok(rows) = arguments.next().map_or(Ok(default), |rows| rows.parse::<u64>()) else {
        println!("mimic: skipped; its arguments are [CHART_EVENTS [FOLDER]]");
        return Ok(());
    };
    let scratch = tempfile::tempdir()?;
    let folder = arguments.next().map_or_else(|| scratch.path().to_owned(), PathBuf::from).join(rows.to_string());
    let stays = rows.div_ceil(HOURS * CHARTED_PER_HOUR);
    if !folder.exists() {
        let unfinished = folder.with_extension("partial");
        generate(&unfinished, stays)?;
        fs::rename(unfinished, &folder)?;
    }

    let files = TABLES.map(|(name, _)| folder.join(name).with_extension("csv.gz"));
    let bytes = files.iter().map(|file| Ok(file.metadata()?.len())).sum::<io::Result<u64>>()?;
    println!("{} chart events, {stays} stays, {} MB gzipped", stays * HOURS * CHARTED_PER_HOUR, bytes / 1_000_000);

    let (status, gzip_time) =
        timed("gzip -dc", || Command::new("gzip").arg("-dc").args(&files).stdout(Stdio::null()).status());
    if !status?.success() {
        return Err("gzip -dc failed".into());
    }
    let (cohort, build_time) = timed("build", || build(&folder, &Options::default(), |_| {}));
    println!(
        "{} stays in the cohort, in {:.2} times the time of gzip -dc",
        cohort?.stays().len(),
        build_time / gzip_time
    );
    if let Some(megabytes) = peak_megabytes() {
        println!("peak memory {megabytes:.0} MB");
    }
    Ok(())
}

/// Prints the times that `work` takes, and returns its result with the elapsed seconds.
fn timed<T>(name: &str, work: impl FnOnce() -> T) -> (T, f64) {
    let (start, cpu_before) = (Instant::now(), cpu_seconds());
    let result = work();
    let elapsed = start.elapsed().as_secs_f64();
    let cpu = cpu_seconds().zip(cpu_before).map(|(after, before)| format!(", {:.2} s of CPU", after - before));
    println!("{name:<9} {elapsed:.2} s{}", cpu.unwrap_or_default());
    (result, elapsed)
}

/// Of this process and its finished children: fields 14 to 17 of `stat`, in hundredths of a second.
fn cpu_seconds() -> Option<f64> {
    let stat = fs::read_to_string("/proc/self/stat").ok()?;
    let fields = stat.rsplit_once(')')?.1.split_whitespace();
    fields.skip(11).take(4).map(|ticks| Some(ticks.parse::<f64>().ok()? / 100.0)).sum()
}

fn peak_megabytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? * 1024.0 / 1e6)
}

fn generate(folder: &Path, stays: u64) -> io::Result<()> {
    fs::create_dir_all(folder.join("hosp"))?;
    fs::create_dir_all(folder.join("icu"))?;
    for (name, header) in TABLES {
        let file = File::create(folder.join(name).with_extension("csv.gz"))?;
        let mut out = BufWriter::with_capacity(1 << 16, GzEncoder::new(file, Compression::default()));
        writeln!(out, "{header}")?;
        for number in 0..stays {
            Stay::new(number).write(name, &mut out)?;
        }
        out.into_inner()?.finish()?;
    }
    Ok(())
}

struct Stay {
    number: u64,
    subject: u64,
    admission: u64,
    /// The first three fields of every ICU table.
    ids: String,
    state: u64,
}

impl Stay {
    fn new(number: u64) -> Stay {
        let (subject, admission) = (10_000_000 + 97 * number, 20_000_000 + 89 * number);
        let ids = format!("{subject},{admission},{}", 30_000_000 + 83 * number);
        Stay { number, subject, admission, ids, state: number.wrapping_mul(0x9e37_79b9_7f4a_7c15) }
    }

    /// A number from `low` to `high`, by Knuth's MMIX generator.
    fn draw(&mut self, low: u64, high: u64) -> u64 {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        low + (self.state >> 33) % (high - low + 1)
    }

    fn clock(&self, hour: u64, minute: u64) -> String {
        let (year, month, day) = (2110 + self.number % 90, 1 + self.number % 12, 1 + self.number % 23 + hour / 24);
        format!("{year}-{month:02}-{day:02} {:02}:{minute:02}:00", hour % 24)
    }

    fn write(mut self, table: &str, out: &mut impl Write) -> io::Result<()> {
        let Stay { number, subject, admission, .. } = self;
        let (ids, start, end) = (self.ids.clone(), self.clock(0, 0), self.clock(HOURS, 0));
        match table {
            "hosp/patients" => {
                let sex = if number % 2 == 0 { "F" } else { "M" };
                writeln!(out, "{subject},{sex},{},{},2011 - 2013,", self.draw(18, 89), &start[..4])
            }
            "hosp/admissions" => writeln!(out, "{subject},{admission},{start},{end},URGENT,EMERGENCY ROOM"),
            "icu/icustays" => writeln!(out, "{ids},Medical Intensive Care Unit (MICU),{start},{end}"),
            "icu/procedureevents" => (0..8).try_for_each(|order| {
                let item = if order == 0 && number % 3 == 0 { 225792 } else { self.draw(224263, 224277) };
                let hour = self.draw(0, 60).saturating_sub(20);
                writeln!(out, "{ids},{},{end},{item},{},min,FinishedRunning", self.clock(hour, 20), self.draw(1, 5000))
            }),
            _ => (0..HOURS).try_for_each(|hour| self.write_hour(table, hour, out)),
        }
    }

    fn write_hour(&mut self, table: &str, hour: u64, out: &mut impl Write) -> io::Result<()> {
        let (nurse, minute) = (self.draw(1000, 99_999), self.draw(1, 59));
        let (charted, stored) = (self.clock(hour, 0), self.clock(hour, minute));
        let lead = format!("{},{nurse},{charted},{stored}", self.ids);
        match table {
            "icu/outputevents" if hour.is_multiple_of(2) => writeln!(out, "{lead},226559,{},ml", self.draw(0, 300)),
            "icu/inputevents" => {
                let item = if self.draw(0, 19) == 0 { 221906 } else { self.draw(225152, 225170) };
                let (amount, rate, order) = (self.draw(1, 999_999), self.draw(1, 29_999_999), self.draw(1, 9_999_999));
                let tail = "01-Drips,Main order parameter,81.5,FinishedRunning";
                writeln!(out, "{lead},{stored},{item},1.{amount},mg,0.{rate:08},mcg/kg/min,{order},{tail}")
            }
            "hosp/labevents" => self.write_panel(hour, &format!("{charted},{stored}"), out),
            "icu/chartevents" => self.write_chart(hour, &lead, out),
            _ => Ok(()),
        }
    }

    fn write_panel(&mut self, hour: u64, times: &str, out: &mut impl Write) -> io::Result<()> {
        let specimen = self.draw(1, 99_999_999);
        for test in 0..TESTS_PER_PANEL {
            let id = (self.number * HOURS + hour) * TESTS_PER_PANEL + test;
            write!(out, "{id},{},{},{specimen},", self.subject, self.admission)?;
            let needed = hour.is_multiple_of(4);
            if needed && test == TESTS_PER_PANEL - 1 {
                writeln!(out, "52033,,{times},ART.,,,,,,,")?;
                continue;
            }
            let other = (50920 + 7 * test + hour % 4, 1, 140, "mEq/L");
            let (item, low, high, unit) = TESTED.get(test as usize).filter(|_| needed).copied().unwrap_or(other);
            let value = self.draw(10 * low, 10 * high) as f64 / 10.0;
            let comment =
                if self.draw(0, 11) == 0 { "\"Verified by repeat, see \"\"notes\"\".\nWard told.\"" } else { "" };
            writeln!(out, "{item},,{times},{value},{value},{unit},{low},{high},,ROUTINE,{comment}")?;
        }
        Ok(())
    }

    fn write_chart(&mut self, hour: u64, lead: &str, out: &mut impl Write) -> io::Result<()> {
        let mut needed = HOURLY.iter().chain(FOUR_HOURLY.iter().filter(|_| hour.is_multiple_of(4)));
        for slot in 0..CHARTED_PER_HOUR {
            let other = 226000 + 20 * slot + self.draw(0, 3);
            match needed.next().copied().or((slot % 3 == 0).then_some((other, 0, 200, "bpm"))) {
                Some((item, low, high, unit)) => {
                    let value = self.draw(low, high);
                    writeln!(out, "{lead},{item},{value},{value},{unit},0")?;
                }
                None => writeln!(out, "{lead},{other},{},,,0", NOTES[(other % 5) as usize])?,
            }
        }
        Ok(())
    }
}
