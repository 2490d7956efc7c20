//! Every statement that reads or writes the tables of `schema.sql`.

use benefair_study::live::{Case, Charter, Entry, Totals, Values};
use rusqlite::{Connection, OptionalExtension, Row, params};
use serde_json::{from_str, to_string};

use crate::error::Fault;

const ENTRY: &str = "SELECT number, id, answer, inputs, workings FROM decisions";

pub(crate) struct Store<'a>(pub(crate) &'a Connection);

/// An entry, after its number.
fn entry(row: &Row) -> Result<(i64, Entry), Fault> {
    let text = |at: usize| row.get::<_, String>(at);
    Ok((
        row.get(0)?,
        Entry {
            key: text(1)?,
            answer: from_str(&text(2)?)?,
            inputs: from_str(&text(3)?)?,
            workings: from_str(&text(4)?)?,
        },
    ))
}

impl Store<'_> {
    pub(crate) fn begin(&self, policy: &str, charter: &Charter) -> Result<(), Fault> {
        self.0.execute("INSERT INTO terms (policy, charter) VALUES (?, ?)", params![policy, to_string(charter)?])?;
        self.0.execute("INSERT INTO totals VALUES (?)", [to_string(&Totals::default())?])?;
        Ok(())
    }

    /// The policy's text, and the terms.
    pub(crate) fn terms(&self) -> Result<(String, Charter), Fault> {
        let (policy, charter): (String, String) =
            self.0.query_one("SELECT policy, charter FROM terms", [], |row| row.try_into())?;
        Ok((policy, from_str(&charter)?))
    }

    pub(crate) fn totals(&self) -> Result<Totals, Fault> {
        let mut statement =
            self.0.prepare_cached("SELECT totals, (SELECT coalesce(max(number), 0) FROM decisions) FROM totals")?;
        let (totals, last): (String, i64) = statement.query_one([], |row| row.try_into())?;
        let totals: Totals = from_str(&totals)?;
        if totals.arrivals as i64 == last {
            Ok(totals)
        } else {
            Err(Fault::Damaged("its totals do not match its decisions".to_owned()))
        }
    }

    pub(crate) fn set_totals(&self, totals: &Totals) -> Result<(), Fault> {
        self.0.prepare_cached("UPDATE totals SET totals = ?")?.execute([to_string(totals)?])?;
        Ok(())
    }

    /// The `number` counts from 1.
    pub(crate) fn add_entry(
        &self,
        number: usize,
        Entry { key, answer, inputs, workings }: &Entry,
    ) -> Result<(), Fault> {
        let mut statement = self
            .0
            .prepare_cached("INSERT INTO decisions (number, id, answer, inputs, workings) VALUES (?, ?, ?, ?, ?)")?;
        statement.execute(params![number as i64, key, to_string(answer)?, to_string(inputs)?, to_string(workings)?])?;
        Ok(())
    }

    pub(crate) fn add_record(&self, number: i64, values: &Values) -> Result<(), Fault> {
        self.0
            .prepare_cached("INSERT INTO records (decision, record) VALUES (?, ?)")?
            .execute(params![number, to_string(values)?])?;
        Ok(())
    }

    /// What was known of everyone after the first so many.
    pub(crate) fn inputs_after(&self, number: usize) -> Result<Vec<Values>, Fault> {
        let mut statement = self.0.prepare_cached("SELECT inputs FROM decisions WHERE number > ? ORDER BY number")?;
        statement.query_and_then([number as i64], |row| Ok(from_str(&row.get::<_, String>(0)?)?))?.collect()
    }

    /// One person's case, after its number.
    pub(crate) fn case(&self, key: &str) -> Result<Option<(i64, Case)>, Fault> {
        let found = self
            .0
            .prepare_cached(&format!("{ENTRY} WHERE id = ?"))?
            .query_row([key], |row| Ok(entry(row)))
            .optional()?;
        let Some((number, entry)) = found.transpose()? else { return Ok(None) };
        let mut case = Case { entry, recorded: Values::new() };
        let mut statement = self.0.prepare_cached("SELECT record FROM records WHERE decision = ? ORDER BY number")?;
        for record in statement.query_map([number], |row| row.get::<_, String>(0))? {
            case.recorded.extend(from_str::<Values>(&record?)?);
        }
        Ok(Some((number, case)))
    }

    /// The entries whose ids are this one, with any zeros in front.
    pub(crate) fn alike_but_for_zeros(&self, key: &str) -> Result<Vec<Entry>, Fault> {
        let mut statement = self.0.prepare_cached(&format!("{ENTRY} WHERE ltrim(id, '0') = ltrim(?, '0')"))?;
        statement.query_and_then([key], |row| Ok(entry(row)?.1))?.collect()
    }

    /// Everyone's, in order.
    pub(crate) fn cases(&self) -> Result<Vec<Case>, Fault> {
        let case = |row: &Row| Ok(Case { entry: entry(row)?.1, recorded: Values::new() });
        let mut cases = self
            .0
            .prepare(&format!("{ENTRY} ORDER BY number"))?
            .query_and_then([], case)?
            .collect::<Result<Vec<_>, Fault>>()?;
        let mut statement = self.0.prepare("SELECT decision, record FROM records ORDER BY number")?;
        for record in statement.query_map([], |row| <(i64, String)>::try_from(row))? {
            let (number, record) = record?;
            let case = cases
                .get_mut((number as usize).wrapping_sub(1))
                .ok_or_else(|| Fault::Damaged("a record has no decision".to_owned()))?;
            case.recorded.extend(from_str::<Values>(&record)?);
        }
        Ok(cases)
    }
}
