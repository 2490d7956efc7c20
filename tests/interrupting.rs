//! Long work can be watched and stopped, and leaves nothing behind.

use std::sync::{Arc, Mutex, OnceLock};

use benefair::{Monitor, Settings, Step, Stopped, Study};

const STEPS: [Step; 4] = [Step::Reading, Step::Benefit, Step::Counterfactuals, Step::Judging];

/// The tasks that a study reports, and how it ends, when it is cancelled as `last` starts.
fn watched(last: Option<Step>) -> (Vec<String>, Result<(), Stopped>) {
    let (heard, own) = (Arc::new(Mutex::new(Vec::new())), Arc::new(OnceLock::<Monitor>::new()));
    let (tasks, to_cancel) = (Arc::clone(&heard), Arc::downgrade(&own));
    let monitor = own.get_or_init(|| {
        Monitor::new(move |progress| {
            tasks.lock().unwrap().push(progress.task.to_owned());
            if last.is_some_and(|last| last.to_string() == progress.task) {
                to_cancel.upgrade().unwrap().get().unwrap().cancel();
            }
        })
    });
    let ending = monitor.watch(|| drop(Study::demo("flat", 500, &Settings::default(), |_| {}).unwrap()));
    (heard.lock().unwrap().clone(), ending)
}

#[test]
fn a_monitor_hears_each_step_and_can_stop_a_study_at_any() {
    let tasks = STEPS.map(|step| step.to_string());
    assert_eq!(watched(None), (tasks.to_vec(), Ok(())));
    for (at, step) in STEPS.into_iter().enumerate() {
        assert_eq!(watched(Some(step)), (tasks[..=at].to_vec(), Err(Stopped::Cancelled)));
    }
}

#[test]
#[cfg(unix)]
fn a_signal_in_the_middle_of_writing_leaves_no_file() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;

    let (desk, _) = crate::support::Desk::with_clinic(500);
    desk.study("");
    desk.ok("simulate model.toml --rows 1000000 --out many.parquet");
    let has_temporary_file = || desk.path("new").read_dir().is_ok_and(|mut files| files.next().is_some());
    for (name, number) in [("INT", 2), ("TERM", 15)] {
        let mut child = desk.command("apply results/policy.json many.parquet --out new/decided.csv").spawn().unwrap();
        while !has_temporary_file() {
            assert!(child.try_wait().unwrap().is_none(), "it ended before it wrote anything");
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        assert!(Command::new("sh").args(["-c", &format!("kill -s {name} {}", child.id())]).status().unwrap().success());
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert!(!desk.path("new").exists());
    }
}
