//! A ledger over HTTP, for a record system, with one page for caseworkers.
//!
//! It serves the command `benefair ledger serve`, and has no interface for other programs but its routes.

#![doc(hidden)]

mod failure;
mod routes;

use std::io;
use std::net::TcpListener;
use std::path::Path;
use std::time::Duration;

use benefair_ledger::Ledger;

/// How long requests that have begun may take once the server is told to stop.
const PATIENCE: Duration = Duration::from_secs(20);

/// A ledger that is ready to be served.
pub struct Server(axum::Router);

/// A token that nobody can guess.
pub fn random_token() -> io::Result<String> {
    let part =
        |_| getrandom::u64().map(|bits| format!("{bits:016x}")).map_err(|error| io::Error::other(error.to_string()));
    (0..2).map(part).collect()
}

impl Server {
    /// Every request for data will need the `token`.
    pub fn new(ledger: &Path, token: &str) -> Result<Server, benefair_ledger::Error> {
        Ok(Server(routes::router([Ledger::connect(ledger)?, Ledger::connect(ledger)?], token)))
    }

    /// Serves until `is_to_stop` says so, and then finishes the requests that have begun.
    pub fn run(self, listener: TcpListener, is_to_stop: impl Fn() -> bool + Send + Sync + 'static) -> io::Result<()> {
        listener.set_nonblocking(true)?;
        let is_to_stop = std::sync::Arc::new(is_to_stop);
        let stopped = move || {
            let is_to_stop = is_to_stop.clone();
            async move {
                while !is_to_stop() {
                    tokio::time::sleep(Duration::from_millis(50)).await;
                }
            }
        };
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            let serving =
                axum::serve(tokio::net::TcpListener::from_std(listener)?, self.0).with_graceful_shutdown(stopped());
            let serving = tokio::spawn(serving.into_future());
            stopped().await;
            // A client that never ends its request is not waited for.
            tokio::time::timeout(PATIENCE, serving).await.map_or(Ok(()), |ended| ended?)
        })
    }
}
