//! A column that takes no room while all its values are equal.

/// One value for each row. The owner keeps the number of rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Column<T> {
    /// Every row's value, as long as `each` is empty.
    common: T,
    each: Vec<T>,
}

impl<T: Copy + PartialEq> Column<T> {
    /// A column with this value in every row.
    pub(crate) fn all(common: T) -> Self {
        Self { common, each: Vec::new() }
    }

    /// A column of these values.
    pub(crate) fn of(values: impl IntoIterator<Item = T>) -> Self
    where
        T: Default,
    {
        let mut column = Self::default();
        values.into_iter().enumerate().for_each(|(row, value)| column.push(row, value));
        column
    }

    /// The value of every row, if it is known to be the same.
    #[inline]
    pub(crate) fn common(&self) -> Option<T> {
        self.each.is_empty().then_some(self.common)
    }

    /// The values as they are stored: one for all rows, or one for each.
    pub(crate) fn stored(&self) -> &[T] {
        if self.each.is_empty() { std::slice::from_ref(&self.common) } else { &self.each }
    }

    #[inline]
    pub(crate) fn get(&self, row: usize) -> T {
        self.each.get(row).copied().unwrap_or(self.common)
    }

    /// Adds a value to a column of `length` rows.
    #[inline]
    pub(crate) fn push(&mut self, length: usize, value: T) {
        if !self.each.is_empty() {
            self.each.push(value);
        } else if value != self.common {
            self.repeat(length, value, 1);
        }
    }

    /// Adds a value `count` times to a column of `length` rows.
    pub(crate) fn repeat(&mut self, length: usize, value: T, count: usize) {
        if length == 0 {
            self.common = value;
        } else if self.common() != Some(value) {
            self.each.resize(length, self.common);
            self.each.resize(length + count, value);
        }
    }

    /// Adds all `count` rows of `other` to a column of `length` rows.
    pub(crate) fn append(&mut self, length: usize, other: &Self, count: usize) {
        match other.common() {
            Some(value) => self.repeat(length, value, count),
            None => {
                self.each.resize(length, self.common);
                self.each.extend_from_slice(&other.each);
            }
        }
    }

    /// Adds the chosen rows of `other` to a column of `length` rows.
    pub(crate) fn gather(&mut self, length: usize, other: &Self, chosen: &[usize]) {
        match other.common() {
            Some(value) => self.repeat(length, value, chosen.len()),
            None => (length..).zip(chosen).for_each(|(end, &row)| self.push(end, other.each[row])),
        }
    }

    pub(crate) fn update(&mut self, change: impl Fn(T) -> T) {
        self.common = change(self.common);
        self.each.iter_mut().for_each(|value| *value = change(*value));
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.each.shrink_to_fit();
    }
}
