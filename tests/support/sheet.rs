/// A small table of text, to be edited as in a spreadsheet.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Sheet {
    pub(crate) names: Vec<String>,
    pub(crate) rows: Vec<Vec<String>>,
}

impl Sheet {
    /// This many rows, with no columns yet.
    pub(crate) fn blank(rows: usize) -> Sheet {
        Sheet { names: Vec::new(), rows: vec![Vec::new(); rows] }
    }

    pub(crate) fn parse(text: &str) -> Sheet {
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let owned = |record: &csv::StringRecord| record.iter().map(str::to_owned).collect();
        Sheet {
            names: owned(reader.headers().unwrap()),
            rows: reader.records().map(|record| owned(&record.unwrap())).collect(),
        }
    }

    pub(crate) fn to_csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        [&self.names].into_iter().chain(&self.rows).for_each(|row| writer.write_record(row).unwrap());
        String::from_utf8(writer.into_inner().unwrap()).unwrap()
    }

    #[track_caller]
    fn position(&self, name: &str) -> usize {
        self.names.iter().position(|own| own == name).unwrap_or_else(|| panic!("no {name:?} in {:?}", self.names))
    }

    #[track_caller]
    pub(crate) fn texts(&self, name: &str) -> Vec<&str> {
        let column = self.position(name);
        self.rows.iter().map(|row| row[column].as_str()).collect()
    }

    #[track_caller]
    pub(crate) fn numbers(&self, name: &str) -> Vec<f64> {
        self.texts(name).into_iter().map(|text| text.parse().unwrap()).collect()
    }

    #[track_caller]
    pub(crate) fn sum(&self, name: &str) -> f64 {
        self.numbers(name).iter().sum()
    }

    /// A copy with this column added or replaced. `cell` is given the row's number and its present text.
    pub(crate) fn with<T: ToString>(&self, name: &str, mut cell: impl FnMut(usize, &str) -> T) -> Sheet {
        let mut sheet = self.clone();
        if !sheet.names.iter().any(|own| own == name) {
            sheet.names.push(name.to_owned());
            sheet.rows.iter_mut().for_each(|row| row.push(String::new()));
        }
        let column = sheet.position(name);
        for (at, row) in sheet.rows.iter_mut().enumerate() {
            row[column] = cell(at, &row[column]).to_string();
        }
        sheet
    }

    /// A copy with `text` in the chosen rows of a column.
    pub(crate) fn overwriting(&self, name: &str, text: &str, is_chosen: impl Fn(usize) -> bool) -> Sheet {
        self.with(name, |row, old| if is_chosen(row) { text } else { old }.to_owned())
    }

    /// A copy with a column of 0 and 1 put into words.
    pub(crate) fn spelling(&self, name: &str, words: [&str; 2]) -> Sheet {
        self.with(name, |_, code| words[usize::from(code == "1")])
    }

    pub(crate) fn rows(&self, rows: impl IntoIterator<Item = usize>) -> Sheet {
        Sheet { names: self.names.clone(), rows: rows.into_iter().map(|row| self.rows[row].clone()).collect() }
    }

    pub(crate) fn reversed(&self) -> Sheet {
        self.rows((0..self.rows.len()).rev())
    }

    pub(crate) fn columns(&self, names: &[&str]) -> Sheet {
        let columns: Vec<usize> = names.iter().map(|name| self.position(name)).collect();
        let pick = |row: &Vec<String>| columns.iter().map(|&column| row[column].clone()).collect();
        Sheet { names: pick(&self.names), rows: self.rows.iter().map(pick).collect() }
    }
}
