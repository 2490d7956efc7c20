use benefair::hosted::Failure;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyTypeError, PyValueError};
use pyo3::{PyErr, PyResult, create_exception};
use serde::de::DeserializeOwned;

create_exception!(
    benefair,
    Error,
    PyValueError,
    "The data or the settings are at fault. The message gives the remedy."
);

pub(crate) fn raise(failure: Failure) -> PyErr {
    let message = failure.to_string();
    match failure {
        Failure::Keyword(_) => PyTypeError::new_err(message),
        Failure::Input(_) => Error::new_err(message),
        Failure::Interrupted => PyKeyboardInterrupt::new_err(message),
        Failure::Bug(_) => PyRuntimeError::new_err(message),
    }
}

pub(crate) fn from_json<T: DeserializeOwned>(json: &str) -> PyResult<T> {
    serde_json::from_str(json).map_err(|error| PyTypeError::new_err(format!("an argument has the wrong type: {error}")))
}
