//! Settings spelt as flags, as they are in the command's messages and in every stored file.

use benefair_study::front_end;

use crate::results::Warning;

/// A library's message, with each setting that it names spelt as a flag.
pub(crate) fn as_flags(message: &str) -> String {
    front_end::respell(message, |key, value| match value {
        // A switch takes its value only after an equals sign.
        Some("false") => format!("--{key}=false"),
        Some(value) => format!("--{key} {value}"),
        None => format!("--{key}"),
    })
}

/// Spells as flags the settings that warnings name.
pub(crate) fn warn_of_flags(warnings: &mut [Warning]) {
    warnings.iter_mut().for_each(|warning| warning.message = as_flags(&warning.message));
}
