use std::net::{IpAddr, Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow, bail};
use benefair_serve::{Server, random_token};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::command::invocation::Invocation;

const TOKEN: &str = "BENEFAIR_TOKEN";

pub(crate) fn run(call: &Invocation) -> Result<()> {
    let given = std::env::var_os(TOKEN).map(|token| token.into_string().unwrap_or_default());
    if given.as_ref().is_some_and(|token| token.is_empty() || !token.chars().all(|own| own.is_ascii_graphic())) {
        bail!(
            "{TOKEN} is empty, or has other than ASCII letters, digits and marks; set it to a long random word, or unset it"
        );
    }
    let token = given.clone().map_or_else(random_token, Ok)?;
    let server = Server::new(call.path("LEDGER"), &token)?;
    let host = call.matches.get_one::<IpAddr>("host").copied().unwrap_or(Ipv4Addr::LOCALHOST.into());
    let port = call.matches.get_one::<u16>("port").copied().unwrap_or_default();
    let listener = TcpListener::bind((host, port))
        .map_err(|error| anyhow!("cannot listen on {host} at port {port}: {error}; choose another --port or --host"))?;

    let is_to_stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&is_to_stop))?;
    }
    if !host.is_loopback() {
        call.console.note(
            "warning: other machines can reach this, and it does not encrypt. Put a proxy with TLS in front of it.",
        );
    }
    let shown = if given.is_none() { format!("Token: {token}\n") } else { String::new() };
    call.console.print(format!("Listening on http://{}\n{shown}", listener.local_addr()?))?;
    Ok(server.run(listener, move || is_to_stop.load(Ordering::SeqCst))?)
}
