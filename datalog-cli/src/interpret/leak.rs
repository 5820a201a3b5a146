//! The runtime takes a program's description as static data, which is what generated code has.
//! An interpreted program's therefore stays until the process ends.

pub fn value<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

pub fn text(text: &str) -> &'static str {
    text.to_owned().leak()
}

pub fn slice<T>(items: impl IntoIterator<Item = T>) -> &'static [T] {
    Vec::from_iter(items).leak()
}
