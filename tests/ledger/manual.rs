//! The manual's page on a policy in use runs from top to bottom.

use std::net::TcpListener;
use std::path::Path;
use std::process::Command;

use crate::support::{Desk, Ran};

#[test]
#[ignore = "needs curl"]
fn its_commands_lead_from_a_policy_to_a_refit() {
    let blocks =
        include_str!("../../docs/in-use.md").split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let (desk, port) = (Desk::new(), TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port());
    let script = format!(
        "trap 'kill $! 2>/dev/null || true' EXIT\n{}",
        String::from_iter(blocks).replace("8080", &port.to_string())
    );
    let folder = Path::new(env!("CARGO_BIN_EXE_benefair")).parent().unwrap().display();
    let mut shell = Command::new("sh");
    shell
        .args(["-ec", &script])
        .env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap()))
        .env("no_proxy", "*");
    let ran = Ran::from(shell.current_dir(desk.path("")).output().unwrap());
    assert_eq!(ran.code, Some(0), "{}", ran.stderr);
    ran.says("The policy does good here").says("\"treated\":");
    assert!(desk.path("watch/status.html").exists() && desk.path("refit/policy.json").exists());
}
