//! The open MIMIC-IV demo, against a count made independently of this crate.

use std::path::PathBuf;

use benefair_mimic::{Exclusion, Options, Stay, build};

#[test]
#[ignore = "needs BENEFAIR_DATA"]
fn the_demo_gives_84_stays_of_which_9_are_ventilated() {
    let data = std::env::var_os("BENEFAIR_DATA").expect("set BENEFAIR_DATA to the folder that holds mimic-iv-demo");
    let cohort = build(PathBuf::from(data).join("mimic-iv-demo"), &Options::default(), |_| {}).unwrap();
    let stays = cohort.stays();

    assert_eq!(cohort.stays_read(), 140);
    let on_arrival = &cohort.exclusions()[0];
    assert_eq!((on_arrival.reason, on_arrival.stays), (Exclusion::VentilatedOnArrival, 49));
    let ventilated = stays.iter().filter(|stay| stay.ventilated).count();
    assert_eq!((stays.len(), ventilated), (84, 9));
    assert_eq!(ventilated + cohort.exclusions().iter().map(|step| step.treated).sum::<usize>(), 9);

    let mean = |value: fn(&Stay) -> f64| format!("{:.3}", stays.iter().map(value).sum::<f64>() / 84.0);
    assert_eq!(mean(|stay| stay.o2_pre), "96.467");
    assert_eq!(mean(|stay| stay.o2_post), "96.336");
}
