//! Settings spelt as keywords, which Python and R write alike.

use benefair_study::front_end::{respell, respell_flags};

use crate::printable;
use crate::results::Warning;

pub(super) fn keyword(key: &str) -> String {
    key.replace('-', "_")
}

/// A message from a library or from a stored file, with each setting that it names spelt as a keyword.
pub(super) fn as_keywords(message: &str) -> String {
    respell(&respell_flags(message), |key, value| match (key, value) {
        ("out", _) => "folder".to_owned(),
        (_, Some("false")) => format!("`{}` set to false", keyword(key)),
        (_, Some(value)) => format!("`{}={value:?}`", keyword(key)),
        (_, None) => format!("`{}`", keyword(key)),
    })
}

/// Each warning's code, and its message so spelt and fit to print.
pub fn warnings_with_keywords(warnings: &[Warning]) -> Vec<(String, String)> {
    warnings.iter().map(|warning| (warning.code.to_string(), printable(&as_keywords(&warning.message)))).collect()
}

#[cfg(test)]
mod tests {
    use super::as_keywords;

    #[test]
    fn a_librarys_settings_and_a_stored_files_flags_both_become_keywords() {
        assert_eq!(as_keywords("give `max-gap` or `remove=total`"), "give `max_gap` or `remove=\"total\"`");
        assert_eq!(
            as_keywords("Name it in --keep-wild, or use --missing-outcomes adjust."),
            "Name it in `keep_wild`, or use `missing_outcomes=\"adjust\"`."
        );
        assert_eq!(as_keywords("column \"--id\" needs --id --idle"), "column \"--id\" needs `id` --idle");
    }
}
