//! Reads the TOML model format, keeping each entry's line for errors.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::builder::Definition;
use crate::error::suggest;
use crate::{Builder, Error, Model, Noise, Place, Roles};

/// Format 2 lets the protected attribute and the decision have levels, and the outcome go unrecorded.
const FORMATS: [&str; 2] = ["1", "2"];

impl Model {
    /// Reads the text of a model file.
    pub fn parse(text: &str) -> Result<Model, Error> {
        read_model(text)?.build()
    }

    /// One of the [built-in](Model::BUILT_IN) models.
    pub fn built_in(name: &str) -> Result<Model, Error> {
        Model::parse(match name {
            "surgery" => include_str!("../models/surgery.toml"),
            "icu" => include_str!("../models/icu.toml"),
            "flat" => include_str!("../models/flat.toml"),
            "regions" => include_str!("../models/regions.toml"),
            "courses" => include_str!("../models/courses.toml"),
            "survey" => include_str!("../models/survey.toml"),
            "relapse" => include_str!("../models/relapse.toml"),
            _ => return Err(Error::unknown("built-in model", name, Model::BUILT_IN.iter().copied())),
        })
    }
}

fn read_model(text: &str) -> Result<Builder, Error> {
    if text.len() > Model::MAX_FILE_BYTES {
        let rule = format!("at most {}", Model::MAX_FILE_BYTES);
        return Err(Error::range("the model's size in bytes", text.len(), rule));
    }
    let lines = Lines(text.match_indices('\n').map(|(offset, _)| offset).collect());
    let document = DeTable::parse(text).map_err(|error| Error::File {
        line: lines.at(error.span().map_or(0, |span| span.start)),
        problem: format!("this is not valid TOML: {}", error.message()),
    })?;
    let sections = lines.entries(document.get_ref());
    // The format comes first, since a later one may have keys that this one lacks.
    if let Some(format) = find(&sections, "format")
        && format.value.as_integer().is_none_or(|number| !FORMATS.contains(&number.as_str()))
    {
        return Err(format.error("this version reads only format = 1 or 2; correct it or upgrade"));
    }
    check_keys(&sections, &["format", "roles", "noise", "variables"])?;

    let mut builder = Builder::default();
    for section in &sections {
        match section.key {
            "roles" => read_roles(section, &mut builder)?,
            "noise" => section.table()?.iter().try_for_each(|entry| read_noise(entry, &mut builder))?,
            "variables" => section.table()?.iter().try_for_each(|entry| read_variable(entry, &mut builder))?,
            _ => {}
        }
    }
    Ok(builder)
}

fn read_noise(entry: &Entry, builder: &mut Builder) -> Result<(), Error> {
    let place = Place::new(entry.key, Some(entry.line));
    let noise = Noise::parse(entry.text()?).map_err(|problem| place.error(problem))?;
    builder.definitions.push((place, Definition::Noise(noise)));
    Ok(())
}

fn read_variable(variable: &Entry, builder: &mut Builder) -> Result<(), Error> {
    let place = |entry: &Entry| Place::new(variable.key, Some(entry.line));
    let formula = |entry: &Entry| Ok::<_, Error>((place(entry), Definition::Formula(entry.text()?.to_owned())));
    if !variable.value.is_table() {
        builder.definitions.push(formula(variable)?);
        return Ok(());
    }
    let entries = variable.table()?;
    check_keys(&entries, &["formula", "levels", "mean"])?;
    builder.definitions.push(formula(variable.require(&entries, "formula")?)?);
    if let Some(levels) = find(&entries, "levels") {
        builder.levels.push((place(levels), levels.list()?.into_iter().map(str::to_owned).collect()));
    }
    if let Some(mean) = find(&entries, "mean")
        && builder.mean.replace(formula(mean)?).is_some()
    {
        return Err(place(mean).error("two variables have a mean and only the outcome can; remove the other"));
    }
    Ok(())
}

fn read_roles(section: &Entry, builder: &mut Builder) -> Result<(), Error> {
    let entries = section.table()?;
    check_keys(&entries, &["protected", "groups", "confounders", "mediators", "decision", "outcome", "recorded"])?;
    let name = |key| section.require(&entries, key)?.text();
    let list = |key| find(&entries, key).map_or(Ok(Vec::new()), Entry::list);
    let mut roles = Roles::new(name("protected")?, name("decision")?, name("outcome")?)
        .with_confounders(&list("confounders")?)
        .with_mediators(&list("mediators")?);
    if let Some(groups) = find(&entries, "groups") {
        let [x0, x1] = groups.list()?[..] else {
            return Err(groups.error("give groups two names, that of x0 first; for more, give the variable levels"));
        };
        roles = roles.with_groups(x0, x1);
    }
    roles.recorded = find(&entries, "recorded").map(Entry::text).transpose()?.map(str::to_owned);
    builder.roles = Some(roles);
    builder.role_lines = entries.iter().map(|entry| (entry.key.to_owned(), entry.line)).collect();
    Ok(())
}

/// The offset of every line break.
struct Lines(Vec<usize>);

impl Lines {
    fn at(&self, offset: usize) -> usize {
        self.0.partition_point(|&end| end < offset) + 1
    }

    /// A table's entries in the order of the file.
    fn entries<'a>(&'a self, table: &'a DeTable<'a>) -> Vec<Entry<'a>> {
        let mut pairs: Vec<_> = table.iter().collect();
        pairs.sort_by_key(|(key, _)| key.span().start);
        pairs
            .into_iter()
            .map(|(key, value)| Entry {
                key: key.get_ref(),
                value: value.get_ref(),
                line: self.at(key.span().start),
                lines: self,
            })
            .collect()
    }
}

struct Entry<'a> {
    key: &'a str,
    value: &'a DeValue<'a>,
    line: usize,
    lines: &'a Lines,
}

impl<'a> Entry<'a> {
    fn error(&self, problem: impl Into<String>) -> Error {
        Error::File { line: self.line, problem: problem.into() }
    }

    fn text(&self) -> Result<&'a str, Error> {
        self.value.as_str().ok_or_else(|| self.error(format!("{:?} must be text; put its value in quotes", self.key)))
    }

    fn list(&self) -> Result<Vec<&'a str>, Error> {
        let texts =
            self.value.as_array().and_then(|list| list.iter().map(Spanned::get_ref).map(DeValue::as_str).collect());
        texts.ok_or_else(|| self.error(format!("{:?} must be a list of quoted names, such as [\"a\"]", self.key)))
    }

    fn table(&self) -> Result<Vec<Entry<'a>>, Error> {
        let entries = self.value.as_table().map(|table| self.lines.entries(table));
        entries.ok_or_else(|| self.error(format!("{:?} must be a table; write it in square brackets", self.key)))
    }

    fn require<'b>(&self, entries: &'b [Entry<'a>], key: &str) -> Result<&'b Entry<'a>, Error> {
        find(entries, key).ok_or_else(|| self.error(format!("{:?} lacks the key {key:?}; add it", self.key)))
    }
}

fn find<'a, 'b>(entries: &'b [Entry<'a>], key: &str) -> Option<&'b Entry<'a>> {
    entries.iter().find(|entry| entry.key == key)
}

fn check_keys(entries: &[Entry], known: &[&str]) -> Result<(), Error> {
    entries.iter().find(|entry| !known.contains(&entry.key)).map_or(Ok(()), |entry| {
        Err(entry.error(format!("unknown key {:?}; {}", entry.key, suggest(entry.key, known.iter().copied()))))
    })
}
