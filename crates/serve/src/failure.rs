//! Errors as responses. None is logged, since any may hold someone's values.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use benefair_ledger::Error;
use serde_json::{Value, json};

pub(crate) struct Failure {
    status: StatusCode,
    message: String,
    field: Option<String>,
}

pub(crate) fn as_json(status: StatusCode, body: &Value) -> Response {
    (status, [(header::CONTENT_TYPE, "application/json")], format!("{body}\n")).into_response()
}

impl Failure {
    pub(crate) fn new(status: StatusCode, message: impl Into<String>) -> Failure {
        Failure { status, message: message.into(), field: None }
    }

    /// `id` is the name of the field of ids.
    pub(crate) fn of(error: Error, id: &str) -> Failure {
        let (status, field) = match &error {
            Error::Changed { column, .. } => (StatusCode::CONFLICT, Some(column.as_str())),
            Error::Respelt { .. } => (StatusCode::CONFLICT, Some(id)),
            Error::Unknown(_) => (StatusCode::NOT_FOUND, Some(id)),
            Error::Study(benefair_study::Error::Field { column, .. }) => {
                (StatusCode::UNPROCESSABLE_ENTITY, Some(column.as_str()))
            }
            Error::Study(_) => (StatusCode::UNPROCESSABLE_ENTITY, None),
            Error::Storage { .. } | Error::Absent(_) => (StatusCode::SERVICE_UNAVAILABLE, None),
            _ => (StatusCode::INTERNAL_SERVER_ERROR, None),
        };
        Failure { status, message: error.to_string(), field: field.map(str::to_owned) }
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let mut response = as_json(self.status, &json!({ "error": self.message, "field": self.field }));
        if self.status == StatusCode::UNAUTHORIZED {
            response.headers_mut().insert(header::WWW_AUTHENTICATE, header::HeaderValue::from_static("Bearer"));
        }
        response
    }
}
