//! Reading and writing fact files from Rust.
#![cfg(feature = "io")]

mod options;
#[cfg(unix)]
mod places;
mod reading;
mod rows;
mod types;
mod writing;

use datalog::WriteFacts;

/// What a program writes for one relation.
fn written(program: &mut impl WriteFacts, relation: &str) -> String {
    let mut bytes = Vec::new();
    program.write_relation(relation, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut packer, bytes).unwrap();
    packer.finish().unwrap()
}

#[track_caller]
fn assert_says(message: impl ToString, words: &[&str]) {
    let message = message.to_string();
    for word in words {
        assert!(message.contains(word), "`{word}` is not in: {message}");
    }
}
