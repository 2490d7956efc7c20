//! The routes, which `openapi.json` describes.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::extract::{Path, RawQuery, Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{Next, from_fn_with_state, map_response};
use axum::response::Response;
use axum::routing::{get, post};
use benefair_ledger::{Error, Ledger};
use serde_json::{Map, Value, json};
use subtle::ConstantTimeEq;

use crate::failure::{Failure, as_json};

const MOST_BYTES: usize = 1 << 20;
const LONGEST_WAIT: Duration = Duration::from_secs(15);
/// The page's files, which need no token and hold nobody's data.
const FILES: [(&str, &str, &str); 5] = [
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("/page.css", "text/css; charset=utf-8", include_str!("page/page.css")),
    ("/page.js", "text/javascript; charset=utf-8", include_str!("page/page.js")),
    ("/openapi.json", "application/json", include_str!("openapi.json")),
    ("/health", "application/json", "{\"status\":\"ok\"}\n"),
];
const HEADERS: [(header::HeaderName, &str); 4] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    (header::CACHE_CONTROL, "no-store"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "no-referrer"),
];

struct Shared {
    deciding: Mutex<Ledger>,
    /// The status reads every entry, and must not hold up a decision.
    watching: Mutex<Ledger>,
    form: Value,
    token: String,
}

type Reply = Result<Response, Failure>;

pub(crate) fn router([deciding, watching]: [Ledger; 2], token: &str) -> Router {
    let shared = Arc::new(Shared {
        form: deciding.form(),
        deciding: deciding.into(),
        watching: watching.into(),
        token: token.to_owned(),
    });
    let mut router = Router::new()
        .route("/v1/decisions", post(decide))
        .route("/v1/decisions/{id}", get(find))
        .route("/v1/outcomes", post(record))
        .route("/v1/status", get(status))
        .route("/v1/form", get(async |State(shared): State<Arc<Shared>>| as_json(StatusCode::OK, &shared.form)));
    for (path, kind, text) in FILES {
        router = router.route(path, get(async move || ([(header::CONTENT_TYPE, kind)], text)));
    }
    router
        .fallback(async || Failure::new(StatusCode::NOT_FOUND, "there is no such route; /openapi.json lists them"))
        .method_not_allowed_fallback(async || {
            Failure::new(StatusCode::METHOD_NOT_ALLOWED, "this route takes another method; see /openapi.json")
        })
        .layer(from_fn_with_state(shared.clone(), check_token))
        .layer(map_response(async |mut response: Response| {
            response.headers_mut().extend(HEADERS.map(|(name, value)| (name, HeaderValue::from_static(value))));
            response
        }))
        .with_state(shared)
}

async fn check_token(State(shared): State<Arc<Shared>>, request: Request, next: Next) -> Reply {
    let given = request.headers().get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
    let is_right = given.is_some_and(|(scheme, token)| {
        scheme.eq_ignore_ascii_case("bearer") && token.trim().as_bytes().ct_eq(shared.token.as_bytes()).into()
    });
    match is_right || FILES.iter().any(|(path, ..)| *path == request.uri().path()) {
        true => Ok(next.run(request).await),
        false => {
            Err(Failure::new(StatusCode::UNAUTHORIZED, "send the server's token as `Authorization: Bearer TOKEN`"))
        }
    }
}

/// Work on a ledger blocks, so it has a thread of its own. It ends even if the client has gone.
async fn answer(
    shared: Arc<Shared>,
    which: fn(&Shared) -> &Mutex<Ledger>,
    work: impl FnOnce(&mut Ledger) -> Result<Value, Error> + Send + 'static,
) -> Reply {
    let done = tokio::task::spawn_blocking(move || {
        let done = work(&mut which(&shared).lock().unwrap_or_else(PoisonError::into_inner));
        done.map_err(|error| Failure::of(error, shared.form["id"].as_str().unwrap_or_default()))
    });
    let bug = |_| Failure::new(StatusCode::INTERNAL_SERVER_ERROR, "Benefair failed inside, which is a bug to report");
    Ok(as_json(StatusCode::OK, &done.await.map_err(bug)??))
}

async fn read(body: Body) -> Result<Value, Failure> {
    let bytes = tokio::time::timeout(LONGEST_WAIT, to_bytes(body, MOST_BYTES)).await;
    let bytes =
        bytes.map_err(|_| Failure::new(StatusCode::REQUEST_TIMEOUT, "the request's body did not arrive in time"))?;
    let bytes = bytes.map_err(|_| {
        Failure::new(StatusCode::PAYLOAD_TOO_LARGE, "a request can hold at most 1 MiB; send it in parts")
    })?;
    serde_json::from_slice(&bytes)
        .map_err(|error| Failure::new(StatusCode::BAD_REQUEST, format!("the body is not JSON: {error}")))
}

fn object(value: Value) -> Result<Map<String, Value>, Failure> {
    match value {
        Value::Object(fields) => Ok(fields),
        _ => Err(Failure::new(
            StatusCode::BAD_REQUEST,
            "send each person as one JSON object, with a field for each column",
        )),
    }
}

async fn decide(State(shared): State<Arc<Shared>>, RawQuery(query): RawQuery, body: Body) -> Reply {
    let is_confirmed = match query.as_deref().unwrap_or_default() {
        "" | "confirm=false" => false,
        "confirm=true" => true,
        _ => return Err(Failure::new(StatusCode::BAD_REQUEST, "the only query here is confirm=true")),
    };
    let person = object(read(body).await?)?;
    answer(shared, |own| &own.deciding, move |ledger| ledger.decide_one(&person, is_confirmed)).await
}

async fn record(State(shared): State<Arc<Shared>>, body: Body) -> Reply {
    let objects = match read(body).await? {
        Value::Array(all) => all.into_iter().map(object).collect::<Result<_, _>>()?,
        one => vec![object(one)?],
    };
    answer(shared, |own| &own.deciding, move |ledger| Ok(json!(ledger.record_objects(&objects)?))).await
}

async fn find(State(shared): State<Arc<Shared>>, Path(id): Path<String>) -> Reply {
    answer(shared, |own| &own.deciding, move |ledger| ledger.find(&id)).await
}

async fn status(State(shared): State<Arc<Shared>>) -> Reply {
    answer(shared, |own| &own.watching, |ledger| Ok(json!(ledger.status()?))).await
}
