//! Columns that another language hands over from its own memory.

use polars::prelude::ArrayRef;
use polars_arrow::array::{DictionaryArray, PrimitiveArray, Utf8ViewArray};
use polars_arrow::datatypes::{ArrowDataType, TimeUnit};

/// One column, as Arrow arrays.
#[derive(Debug, Clone, Default)]
pub struct MemoryColumn {
    /// Its name.
    pub name: String,
    /// Its longer name, or nothing.
    pub label: String,
    /// Codes, each with its label.
    pub value_labels: Vec<(String, String)>,
    /// Whether the host calls it a category.
    pub is_category: bool,
    pub(crate) arrays: Vec<ArrayRef>,
}

impl MemoryColumn {
    /// From the consecutive parts of an Arrow column. With none it is unreadable, which matters only if it has a role.
    pub fn arrow(arrays: Vec<ArrayRef>) -> MemoryColumn {
        let is_category = arrays.iter().any(|array| matches!(array.dtype(), ArrowDataType::Dictionary(..)));
        MemoryColumn { is_category, arrays, ..MemoryColumn::default() }
    }

    /// NaN is missing.
    pub fn numbers(values: Vec<f64>) -> MemoryColumn {
        MemoryColumn::arrow(vec![PrimitiveArray::from_vec(values).boxed()])
    }

    /// Whole numbers.
    pub fn integers(values: impl Iterator<Item = Option<i64>>) -> MemoryColumn {
        MemoryColumn::arrow(vec![PrimitiveArray::from_iter(values).boxed()])
    }

    /// Seconds since 1970, in UTC.
    pub fn moments(seconds: impl Iterator<Item = Option<i64>>) -> MemoryColumn {
        let moments = PrimitiveArray::from_iter(seconds).to(ArrowDataType::Timestamp(TimeUnit::Second, None));
        MemoryColumn::arrow(vec![moments.boxed()])
    }

    /// Text, as positions among its distinct `words`. Any other position is missing.
    pub fn text(positions: impl Iterator<Item = i64>, words: &[impl AsRef<str>]) -> MemoryColumn {
        let keys = positions.map(|position| (0..words.len() as i64).contains(&position).then_some(position));
        let words = Utf8ViewArray::from_slice_values(words).boxed();
        let text = DictionaryArray::try_from_keys(PrimitiveArray::from_iter(keys), words, false);
        MemoryColumn { arrays: text.into_iter().map(DictionaryArray::boxed).collect(), ..MemoryColumn::default() }
    }

    /// The same with a name.
    pub fn named(self, name: &str) -> MemoryColumn {
        MemoryColumn { name: name.to_owned(), ..self }
    }

    pub(crate) fn rows(&self) -> usize {
        self.arrays.iter().map(|array| array.len()).sum()
    }
}
