//! What a front end needs to know about a setting.

use std::fmt::Display;

use super::Job;

/// How a setting is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// A column's name.
    Column,
    /// A list of columns' names.
    Columns,
    /// A list of a column's values.
    Values,
    /// A table of names, each with a text.
    Pairs,
    /// A share, such as 0.3 or 30%.
    Share,
    /// A whole number.
    Count,
    /// Any number from 0 up.
    Amount,
    /// True or false.
    Switch,
    /// One of these words.
    Choice(&'static [&'static str]),
    /// Any other text, with a word for what it is.
    Text(&'static str),
}

/// The heading that a setting is listed under.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Section {
    /// What each column is.
    Roles,
    /// How the treatment is shared out.
    Policy,
    /// How things are estimated.
    Estimation,
    /// How a file is read.
    Reading,
    /// What the report calls things.
    Wording,
    /// What a front end writes and prints. These never reach the library.
    Output,
}

/// One setting.
#[derive(Debug, Clone)]
pub struct Key {
    /// Its name, in kebab case.
    pub name: String,
    /// One line about it, with its default.
    pub help: String,
    /// Its heading.
    pub section: Section,
    /// How it is written.
    pub form: Form,
    /// A value for a template, in TOML.
    pub example: String,
    pub(super) jobs: &'static [Job],
    /// The first format of stored files that has it.
    pub(super) format: u64,
    default: Option<String>,
    /// The name of its field, in kebab case.
    pub(super) field: String,
    pub(super) borrowed: Option<Borrowed>,
}

/// The name of an older setting, whose field has no room for some values, and a test for those values.
pub(super) type Borrowed = (&'static str, fn(&serde_json::Value) -> bool);

impl Key {
    /// A setting that these jobs use.
    pub fn new(section: Section, form: Form, jobs: &'static [Job]) -> Key {
        let example = match form {
            Form::Columns | Form::Values => "[]",
            Form::Pairs => "{}",
            Form::Switch => "true",
            _ => r#""""#,
        };
        let (name, help) = (String::new(), String::new());
        Key {
            name,
            help,
            section,
            form,
            example: example.to_owned(),
            jobs,
            format: 1,
            default: None,
            field: String::new(),
            borrowed: None,
        }
    }

    /// Sets the value that a template shows.
    pub fn example(self, value: impl Into<toml::Value>) -> Key {
        Key { example: value.into().to_string(), ..self }
    }

    /// Says in words what happens if it is not given.
    pub fn otherwise(self, default: &str) -> Key {
        Key { default: Some(default.to_owned()), ..self }
    }

    /// Completes the declaration, given the name of its field and a sentence about it.
    pub fn named(self, field: &str, sentence: &str) -> Key {
        let default = self.default.as_ref().map_or(String::new(), |default| format!(" [default: {default}]"));
        let help = sentence.trim().trim_end_matches('.').replace('`', "") + &default;
        let field = field.replace('_', "-");
        Key { name: self.borrowed.map_or(field.clone(), |(name, _)| name.to_owned()), help, field, ..self }
    }

    /// Whether a front end offers it. One that is written under another's name is offered as part of that one.
    pub fn is_offered(&self) -> bool {
        self.borrowed.is_none()
    }

    /// Has it take the values of an older setting that pass a test.
    pub(super) fn written_as(self, name: &'static str, takes: fn(&serde_json::Value) -> bool) -> Key {
        Key { borrowed: Some((name, takes)), ..self }
    }

    /// Shows this default in the help and in templates.
    pub(super) fn defaulting_to(self, value: impl Display) -> Key {
        let text = value.to_string();
        let example = text.parse().map_or_else(|_| toml::Value::String(text.clone()), toml::Value::Integer);
        self.otherwise(&text).example(example)
    }

    /// Marks a setting that readers of earlier formats would refuse.
    pub(super) fn since_format(self, format: u64) -> Key {
        Key { format, ..self }
    }
}
