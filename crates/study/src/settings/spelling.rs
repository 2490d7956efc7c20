//! Settings as text: in a study file, and within a message.

use super::{Form, KEYS, Settings};
use crate::error::{Error, refuse};

impl Settings {
    /// The text of a study file that holds these settings.
    pub fn to_toml(&self) -> Result<String, Error> {
        // A table goes on one line, because under a heading it would swallow any key that is added after it.
        let (tables, plain): (toml::Table, toml::Table) =
            self.to_table()?.into_iter().partition(|(_, value)| value.is_table());
        Ok(plain.to_string() + &String::from_iter(tables.iter().map(|(name, table)| format!("{name} = {table}\n"))))
    }

    /// The settings that were given, as the keys and values of a study file.
    pub(crate) fn to_table(&self) -> Result<toml::Table, Error> {
        let mut table = toml::Table::try_from(self).or_else(|error| refuse(error.to_string()))?;
        table.retain(|name, _| self.given().any(|key| key.name == name));
        Ok(table)
    }
}

/// Messages write a setting as `` `max-gap` ``, or with a value as `` `remove=total` ``. This rewrites each as `spell`
/// does, given its key and any value. Text in double quotes is the user's, and is left alone.
pub fn respell(message: &str, spell: impl Fn(&str, Option<&str>) -> String) -> String {
    rewrite(message, '`', |text| setting_at(text).map(|(key, value, length)| (spell(key, value), length)))
}

/// Stored messages spell a setting as a flag. This spells it as a library does again.
pub fn respell_flags(message: &str) -> String {
    rewrite(message, '-', |text| {
        let word = |text: &str| text.chars().take_while(|&c| c.is_ascii_alphanumeric() || c == '-').collect::<String>();
        let name = word(text.strip_prefix("--")?);
        let key = KEYS.iter().find(|key| key.name == name)?;
        let next = text[2 + name.len()..].strip_prefix(' ').map(word);
        Some(match (key.form, next) {
            (Form::Choice(choices), Some(value)) if choices.contains(&&*value) => {
                (format!("`{name}={value}`"), 3 + name.len() + value.len())
            }
            _ => (format!("`{name}`"), 2 + name.len()),
        })
    })
}

/// At each `mark` outside double quotes, `replace` may give new text and the length that it replaces.
fn rewrite(message: &str, mark: char, replace: impl Fn(&str) -> Option<(String, usize)>) -> String {
    let (mut rewritten, mut rest) = (String::new(), message);
    while let Some(start) = rest.find(['"', mark]) {
        rewritten += &rest[..start];
        rest = &rest[start..];
        let (text, length) = replace(rest).unwrap_or_else(|| {
            let length = quotation_at(rest).unwrap_or(1);
            (rest[..length].to_owned(), length)
        });
        rewritten += &text;
        rest = &rest[length..];
    }
    rewritten + rest
}

/// The key, value and length of the setting that `text` starts with. `out` and `format` belong to the front ends.
fn setting_at(text: &str) -> Option<(&str, Option<&str>, usize)> {
    let (inside, _) = text.strip_prefix('`')?.split_once('`')?;
    let (key, value) = inside.split_once('=').map_or((inside, None), |(key, value)| (key, Some(value)));
    let is_key = ["out", "format"].contains(&key) || KEYS.iter().any(|declared| declared.name == key);
    is_key.then_some((key, value, inside.len() + 2))
}

/// The length of the quotation that `text` starts with, in which a backslash escapes.
fn quotation_at(text: &str) -> Option<usize> {
    let mut bytes = text.strip_prefix('"')?.bytes().enumerate();
    loop {
        match bytes.next()? {
            (at, b'"') => return Some(at + 2),
            (_, b'\\') => bytes.next()?,
            other => other,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::respell;

    fn as_flags(message: &str) -> String {
        respell(message, |key, value| format!("--{key}{}", value.map_or(String::new(), |value| format!(" {value}"))))
    }

    #[test]
    fn settings_are_respelt_with_their_values() {
        assert_eq!(as_flags("give `max-gap` or `remove=total`"), "give --max-gap or --remove total");
    }

    #[test]
    fn other_text_is_left_alone() {
        for text in [r#"column "`id` \" `seed`" é"#, "run `benefair init`", "a lone ` and a lone \" mark\\"] {
            assert_eq!(as_flags(text), text);
        }
        assert_eq!(as_flags(r#""`id`" needs `id`"#), r#""`id`" needs --id"#);
    }
}
